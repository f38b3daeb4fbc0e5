from dataclasses import replace
from pathlib import Path

import pandas as pd
from _job import job

from vitalaxes.analysis.simulation_study import Replicate
from vitalaxes.inference.fit import FitJob
from vitalaxes.spec.config import SimulationCounts
from vitalaxes.spec.study import Study
from vitalaxes.workflow.job_files import write_batch

with job(snakemake):
    task = snakemake.params.task
    study, counts = Study.model_validate_json(task["study"]), SimulationCounts(**task["counts"])
    fits, parameters = [], []
    for number, seed in task["seeds"]:
        settings = FitJob.from_task(task | {"seed": seed}, Path(snakemake.output.fits).parent)
        rows = Replicate(study, counts, replace(settings, name=f"replicate {number + 1}")).run()
        for table, new in zip((fits, parameters), rows, strict=True):
            table += [{"variant": task["name"], "replicate": number, **row} for row in new]
    outcomes = pd.DataFrame(fits)
    write_batch(outcomes, snakemake.output.fits, task["scale"], outcomes)
    write_batch(pd.DataFrame(parameters), snakemake.output.parameters, task["scale"], outcomes)
