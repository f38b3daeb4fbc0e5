rule fit:
    """Fit all vital rates of one variant jointly in Stan."""
    input:
        unpack(lambda wildcards: plan.record_files(wildcards.study)),
    output:
        fit="results/{study}/fits/{variant}.nc",
    log:
        "results/logs/{study}/fit_{variant}.log",
    cache: True
    priority: 1
    conda:
        "../../envs/fit.yaml"
    threads: plan.fit_threads(CORES)
    resources:
        **needs(minutes=10, megabytes=1000),
    params:
        task=lambda wildcards: tasks.fit_task(plan, wildcards.study, wildcards.variant),
    script:
        "../../scripts/fit.py"


rule predictive_checks:
    """Set the records beside records simulated from the fit."""
    input:
        unpack(lambda wildcards: plan.record_files(wildcards.study)),
        fit="results/{study}/fits/main.nc",
    output:
        tables=tables("{study}", ["predictive_checks"]),
    log:
        "results/logs/{study}/predictive_checks.log",
    conda:
        "../../envs/project.yaml"
    resources:
        **needs(minutes=5, megabytes=1000),
    params:
        tables=lambda wildcards: tasks.tables_spec(plan, wildcards.study),
        draws=plan.config.counts.projection.draws,
        seed=lambda wildcards: plan.seed(wildcards.study, "predictive_checks"),
        code=tasks.code("predictive_checks"),
    script:
        "../../scripts/predictive_checks.py"


for study in filter(plan.variants, plan.studies):

    rule:
        name:
            f"describe_{study}"
        input:
            fits=plan.fits(study),
        output:
            tables=tables(study, plan.products[study].fit_tables),
        log:
            f"results/logs/{study}/describe.log",
        conda:
            "../../envs/project.yaml"
        resources:
            **needs(minutes=5, megabytes=1000),
        params:
            code=tasks.code("describe_fits"),
        script:
            "../../scripts/describe_fits.py"


for analysis, entry in [pair for pair in catalogue().analyses.items() if pair[1].run]:

    rule:
        name:
            f"analyse_{analysis}"
        input:
            unpack(lambda wildcards, name=analysis: tasks.analysis_inputs(plan, wildcards.study, name)),
        output:
            # The cache needs each output to have a name.
            **dict(zip(entry.tables, tables("{study}", entry.tables))),
        log:
            f"results/logs/{{study}}/{analysis}.log",
        cache: True
        conda:
            "../../envs/project.yaml"
        resources:
            **needs(minutes=10, megabytes=1000),
        params:
            task=lambda wildcards, name=analysis: tasks.analysis_task(plan, wildcards.study, name),
        script:
            "../../scripts/analysis.py"


for study, step, entry in [(name, *pair) for name, own in plan.products.items() for pair in own.steps.items()]:

    rule:
        name:
            f"{study}_{step}"
        input:
            **tasks.step_inputs(plan, study, step),
        output:
            tables=tables(study, entry.tables),
            fits=[f"results/{study}/fits/{fit}.nc" for fit in entry.saves],
        log:
            f"results/logs/{study}/{step}.log",
        priority: int(bool(entry.counts or entry.saves))
        conda:
            "../../envs/fit.yaml" if entry.saves or entry.samples else "../../envs/project.yaml"
        # These fits come one after another, so their chains share the cores.
        threads: min(CORES, plan.config.counts.sampling.chains) if entry.saves else 1
        resources:
            **needs(minutes=10, megabytes=1400),
        params:
            task=tasks.step_task(plan, study, step),
        script:
            "../../scripts/step.py"
