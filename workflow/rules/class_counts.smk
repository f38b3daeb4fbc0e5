# Studies of yearly class counts, whose year effects have the structure `axes`.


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
    params:
        task=lambda w: plan.cross_validation_task(w.study, w.variant),
    script:
        "../../scripts/cross_validation.py"


rule model_comparison:
    input:
        scores=lambda w: plan.cross_validation_files(w.study),
    output:
        tables=tables("{study}", ["cross_validation", "model_comparison"]),
    log:
        "results/logs/{study}/model_comparison.log",
    conda:
        "../../envs/project.yaml"
    params:
        code=plan.code("model_comparison"),
    script:
        "../../scripts/model_comparison.py"


for study in filter(plan.count_tables, plan.studies):

    rule:
        name:
            f"class_counts_{study}"
        input:
            **plan.record_files(study),
            fits=plan.fits(study),
        output:
            tables=tables(study, plan.count_tables(study)),
        log:
            f"results/logs/{study}/class_counts.log",
        conda:
            "../../envs/project.yaml"
        params:
            study=plan.studies[study].model_dump_json(exclude={"title", "question", "size_label"}),
            seed=plan.seed(study, "class_counts"),
            code=plan.code("class_counts"),
        script:
            "../../scripts/class_counts.py"
