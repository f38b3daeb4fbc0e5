rule figure:
    """Draw one figure from tidy tables."""
    input:
        tables=lambda w: plan.table_files(w.study, plan.figure(w.study, w.figure).tables),
        trust=lambda w: plan.trust_files(w.study),
    output:
        png=report(
            "results/{study}/figures/{figure}.png",
            caption="../report/figure.rst",
            category="{study}",
            subcategory="Figures",
        ),
        pdf="results/{study}/figures/{figure}.pdf",
    log:
        "results/logs/{study}/figure_{figure}.log",
    localrule: True
    conda:
        "../../envs/plot.yaml"
    params:
        task=lambda w: tasks.figure_task(plan, w.study, w.figure),
        caption=lambda w: plan.figure(w.study, w.figure).caption,
    script:
        "../../scripts/figure.py"


rule provenance:
    """Record the resolved config, seed, versions and data checksums."""
    input:
        records=lambda w: tasks.checksummed_files(plan, w.study),
        tables=lambda w: plan.table_files(w.study),
    output:
        run="results/{study}/run.json",
    log:
        "results/logs/{study}/provenance.log",
    localrule: True
    conda:
        "../../envs/plot.yaml"
    params:
        task=lambda w: tasks.provenance_task(plan, w.study),
    script:
        "../../scripts/provenance.py"


rule summary:
    """Read a study's answers and claims off its tables."""
    input:
        tables=lambda w: plan.table_files(w.study),
        figures=lambda w: plan.figure_files(w.study),
        run="results/{study}/run.json",
    output:
        summary="results/{study}/summary.json",
    log:
        "results/logs/{study}/summary.log",
    localrule: True
    conda:
        "../../envs/plot.yaml"
    params:
        task=lambda w: tasks.summary_task(plan, w.study),
    script:
        "../../scripts/summary.py"


rule report:
    """One page, and one table of claims, for all studies."""
    input:
        summaries=expand("results/{study}/summary.json", study=plan.studies),
    output:
        page=report("results/report.html", caption="../report/page.rst", category="Overview"),
        replication=report("results/replication.csv", caption="../report/replication.rst", category="Overview"),
    log:
        "results/logs/report.log",
    localrule: True
    conda:
        "../../envs/plot.yaml"
    params:
        code=tasks.code("report"),
    script:
        "../../scripts/report.py"


localrules:
    study_report,


use rule report as study_report with:
    input:
        summaries=["results/{study}/summary.json"],
    output:
        page="results/{study}/report.html",
        replication="results/{study}/replication.csv",
    log:
        "results/logs/{study}/report.log",


for target, files in plan.targets().items():

    rule:
        name:
            target
        input:
            files,
