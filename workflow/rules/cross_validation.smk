rule cross_validation:
    """Score each year of one variant as if it had been left out."""
    input:
        unpack(lambda w: plan.record_files(w.study)),
        fit="results/{study}/fits/{variant}.nc",
    output:
        scores="results/{study}/cross_validation/{variant}.csv",
    log:
        "results/logs/{study}/cross_validation_{variant}.log",
    cache: True
    conda:
        "../../envs/fit.yaml"
    resources:
        **needs(minutes=15, megabytes=1400),
    params:
        task=lambda w: tasks.cross_validation_task(plan, w.study, w.variant),
    script:
        "../../scripts/cross_validation.py"


rule model_comparison:
    input:
        scores=lambda w: plan.cross_validation_files(w.study),
    output:
        tables=tables("{study}", ["cross_validation", "model_comparison"]),
    log:
        "results/logs/{study}/model_comparison.log",
    localrule: True
    conda:
        "../../envs/project.yaml"
    params:
        code=tasks.code("model_comparison"),
    script:
        "../../scripts/model_comparison.py"
