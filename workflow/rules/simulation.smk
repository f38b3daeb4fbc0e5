rule simulation_calibration:
    """Optional: simulation-based calibration of the Stan program."""
    input:
        plan.figure_files("simulation", "calibration"),


rule calibration_batch:
    input:
        design=WORKFLOW / "resources" / "calibration.yaml",
    output:
        ranks="results/simulation/replicates/calibration-{batch}.csv",
    log:
        "results/logs/simulation/calibration_{batch}.log",
    cache: True
    conda:
        "../../envs/fit.yaml"
    resources:
        **needs(minutes=10, megabytes=1000),
    params:
        task=lambda w: calibration_task(plan, int(w.batch)),
    script:
        "../../scripts/calibration_batch.py"


rule calibration_table:
    input:
        ranks=expand("results/simulation/replicates/calibration-{batch}.csv", batch=calibration_batches(plan)),
    output:
        tables=tables("simulation", ["calibration"]),
    log:
        "results/logs/simulation/calibration_table.log",
    localrule: True
    conda:
        "../../envs/fit.yaml"
    params:
        replicates=plan.config.counts.simulation.calibration_replicates,
        code=tasks.code("calibration_table"),
    script:
        "../../scripts/calibration_table.py"
