rule soay_tables:
    input:
        records="results/records/soay",
        fit="results/soay/fits/main.nc",
    output:
        tables=tables("soay", plan.published["soay"].tables),
    log:
        "results/logs/soay/tables.log",
    conda:
        "../../envs/project.yaml"
    params:
        code=plan.code("soay_tables"),
    script:
        "../../scripts/soay_tables.py"
