# A rule for each job that a question or a published study declares, since each has its own number of files.

for study, job in plan.question_jobs():

    rule:
        name:
            f"question_{study}_{job.name}"
        input:
            inputs_for(job.makes[0]),
        output:
            **captioned_tables(study, job.makes),
        log:
            f"results/logs/{study}/{job.name}.log",
        cache: True
        priority: plan.priority(job.makes[0])
        localrule: job.local
        conda:
            environment(job.environment)
        resources:
            **requests(minutes=15, megabytes=1400),
        params:
            **params_for(job.makes[0]),
        script:
            script_file("job")
