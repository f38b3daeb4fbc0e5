rule eryngium_tables:
    """The observed populations, and what the fits say about the years after fire."""
    input:
        records="results/records/eryngium",
        fits=plan.fits("eryngium", ["main", "density_dependent"]),
        recovery="results/eryngium/tables/recovery.csv",
    output:
        tables=tables("eryngium", plan.published["eryngium"].tables),
    log:
        "results/logs/eryngium/tables.log",
    conda:
        "../../envs/project.yaml"
    params:
        study=plan.studies["eryngium"].model_dump_json(exclude={"title", "question", "size_label"}),
        code=plan.code("eryngium_tables"),
    script:
        "../../scripts/eryngium_tables.py"
