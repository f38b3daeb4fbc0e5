from pathlib import Path

import pandas as pd
from _job import job

from vitalaxes.analysis.calibration import calibration_ranks
from vitalaxes.inference.fit import FitJob
from vitalaxes.progress import track
from vitalaxes.spec.base import read_yaml
from vitalaxes.workflow.job_files import write_batch

with job(snakemake):
    task, design = snakemake.params.task, read_yaml(Path(snakemake.input.design))
    ranks = pd.DataFrame(
        {"replicate": number, **row}
        for number, seed in track(task["seeds"], "replicates")
        for row in calibration_ranks(
            design, FitJob.from_task(task | {"seed": seed}, Path(snakemake.output.ranks).parent)
        )
    )
    write_batch(ranks, snakemake.output.ranks, task["scale"], ranks.drop_duplicates("replicate"))
