rule provenance:
    """Record the resolved config, seed, versions and data checksums."""
    input:
        inputs_for("results/{study}/run.json"),
    output:
        "results/{study}/run.json",
    log:
        "results/logs/{study}/provenance.log",
    localrule: True
    conda:
        environment("plot")
    params:
        **params_for("results/{study}/run.json"),
    script:
        script_file("job")


rule summary:
    """Read a study's answers and claims off its tables."""
    input:
        inputs_for("results/{study}/summary.json"),
    output:
        "results/{study}/summary.json",
    log:
        "results/logs/{study}/summary.log",
    localrule: True
    conda:
        environment("plot")
    params:
        **params_for("results/{study}/summary.json"),
    script:
        script_file("job")


rule study_report:
    """One study's page, and its table of claims."""
    input:
        inputs_for("results/{study}/report.html"),
    output:
        "results/{study}/report.html",
        "results/{study}/replication.csv",
    log:
        "results/logs/{study}/report.log",
    localrule: True
    conda:
        environment("plot")
    params:
        **params_for("results/{study}/report.html"),
    script:
        script_file("job")


rule report:
    """One page, and one table of claims, for all studies."""
    input:
        inputs_for("results/report.html"),
    output:
        report("results/report.html", caption="../report/page.rst", category="Overview"),
        report("results/replication.csv", caption="../report/replication.rst", category="Overview"),
    log:
        "results/logs/report.log",
    localrule: True
    conda:
        environment("plot")
    params:
        **params_for("results/report.html"),
    script:
        script_file("job")


for target, files in plan.targets().items():

    rule:
        name:
            target
        input:
            files,
