rule figure:
    """Draw one figure from tidy tables."""
    input:
        inputs_for("results/{study}/figures/{figure}.png"),
    output:
        report(
            "results/{study}/figures/{figure}.png",
            caption="../report/figure.rst",
            category="{study}",
            subcategory="Figures",
        ),
        "results/{study}/figures/{figure}.pdf",
    log:
        "results/logs/{study}/figure_{figure}.log",
    localrule: True
    conda:
        environment("plot")
    params:
        **params_for("results/{study}/figures/{figure}.png"),
        caption=lambda wildcards: plan.studies[wildcards.study].captions[wildcards.figure],
    script:
        script_file("job")
