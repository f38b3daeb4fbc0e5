rule carlina_flowering_sizes:
    """The plants that were seen to flower."""
    input:
        records="results/records/carlina",
    output:
        tables=tables("carlina", ["flowering_sizes"]),
    log:
        "results/logs/carlina/flowering_sizes.log",
    conda:
        "../../envs/project.yaml"
    params:
        stamp=plan.stamp("carlina").fields(),
        code=plan.code("carlina_flowering_sizes"),
    script:
        "../../scripts/carlina_flowering_sizes.py"
