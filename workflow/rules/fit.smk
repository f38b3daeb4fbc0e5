rule fit:
    """Fit one variant's vital rates, or an integrated model."""
    input:
        inputs_for("results/{study}/fits/{variant}.nc"),
    output:
        "results/{study}/fits/{variant}.nc",
    log:
        "results/logs/{study}/fit_{variant}.log",
    cache: True
    priority: 1
    conda:
        "../../envs/fit.yaml"
    threads: plan.fit_threads(CORES)
    resources:
        **requests(minutes=10, megabytes=1000),
    params:
        **params_for("results/{study}/fits/{variant}.nc"),
    script:
        "../../scripts/job.py"
