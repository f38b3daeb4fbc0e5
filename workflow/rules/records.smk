rule download:
    """Get one public file, from the mirror or upstream, and verify its checksum."""
    output:
        file="results/downloads/{path}",
    log:
        "results/logs/download/{path}.log",
    wildcard_constraints:
        path=one_of(manifest()),
    priority: PRIORITIES["records"]
    localrule: True
    conda:
        environment("project")
    params:
        sha256=lambda wildcards: manifest()[wildcards.path].sha256,
    script:
        script_file("download")


rule records:
    """Tidy a public data set, or simulate its stand-in."""
    input:
        inputs_for("results/records/{dataset}"),
    output:
        directory("results/records/{dataset}"),
    log:
        "results/logs/records/{dataset}.log",
    priority: PRIORITIES["records"]
    conda:
        environment("project")
    resources:
        **requests(minutes=5, megabytes=1400),
    params:
        **params_for("results/records/{dataset}"),
    script:
        script_file("job")
