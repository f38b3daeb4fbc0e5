rule compile_stan:
    """Build one Stan program with CmdStan, unless the user's cache has it. The embedded engine needs none."""
    output:
        executable=f"{COMPILED}/{{program}}-{{key}}{EXTENSION}",
    log:
        "results/logs/compile_{program}-{key}.log",
    wildcard_constraints:
        program=r"\w+",
        key=r"[0-9a-f]+",
    priority: PRIORITIES["records"]
    conda:
        environment("fit")
    resources:
        # Its work does not grow with the scale.
        runtime=lambda wildcards, attempt: 20 * attempt,
        mem_mb=lambda wildcards, attempt: 4500 * attempt,
    params:
        engine=plan.software.engine,
        installation=plan.software.own_cmdstan,
    script:
        script_file("compile")


rule fit:
    """Fit one variant's vital rates, or an integrated model."""
    input:
        inputs_for("results/{study}/fits/{variant}.nc"),
    output:
        "results/{study}/fits/{variant}.nc",
    log:
        "results/logs/{study}/fit_{variant}.log",
    cache: True
    priority: PRIORITIES["fit"]
    conda:
        environment("fit")
    threads: plan.fit_threads(CORES)
    resources:
        **requests(minutes=10, megabytes=1000),
    params:
        **params_for("results/{study}/fits/{variant}.nc"),
    script:
        script_file("job")
