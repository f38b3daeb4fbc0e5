# Studies made of many independent replicates. A batch is always run whole, and its seeds depend on the
# replicates' numbers alone, so asking for more replicates reuses those already done.


rule simulation_batch:
    """Simulate records from known models, and fit and project each."""
    output:
        fits="results/{study}/replicates/{variant}-{batch}-fits.csv",
        parameters="results/{study}/replicates/{variant}-{batch}-parameters.csv",
    log:
        "results/logs/{study}/replicates_{variant}_{batch}.log",
    cache: True
    conda:
        "../../envs/fit.yaml"
    resources:
        **needs(minutes=10, megabytes=1000),
    params:
        task=lambda w: simulation_task(plan, w.study, w.variant, int(w.batch)),
    script:
        "../../scripts/simulation_batch.py"


rule simulation_tables:
    """Bias, error and coverage over the replicates."""
    input:
        fits=lambda w: batch_files(plan, w.study, "fits"),
        parameters=lambda w: batch_files(plan, w.study, "parameters"),
    output:
        tables=tables("{study}", catalogue().analyses["simulation"].tables),
    log:
        "results/logs/{study}/simulation_tables.log",
    localrule: True
    conda:
        "../../envs/project.yaml"
    params:
        study=lambda w: tasks.study_for(plan, w.study, "simulation"),
        replicates=plan.config.counts.simulation.replicates,
        code=tasks.code("simulation_tables"),
    script:
        "../../scripts/simulation_tables.py"
