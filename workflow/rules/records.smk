rule download:
    """Get one public file, from the mirror or upstream, and verify its checksum."""
    output:
        file="results/downloads/{path}",
    log:
        "results/logs/download/{path}.log",
    wildcard_constraints:
        path=one_of(manifest()),
    localrule: True
    conda:
        "../../envs/project.yaml"
    params:
        sha256=lambda wildcards: manifest()[wildcards.path].sha256,
    script:
        "../../scripts/download.py"


rule records:
    """Tidy a public data set, or simulate its stand-in."""
    input:
        raw=lambda wildcards: plan.raw_files(wildcards.dataset),
    output:
        folder=directory("results/records/{dataset}"),
    log:
        "results/logs/records/{dataset}.log",
    conda:
        "../../envs/project.yaml"
    resources:
        **needs(minutes=5, megabytes=1400),
    params:
        task=lambda wildcards: tasks.records_task(plan, wildcards.dataset),
    script:
        "../../scripts/records.py"
