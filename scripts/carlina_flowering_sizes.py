from pathlib import Path

import pandas as pd
from _job import job

from vitalaxes.results import Stamp, write_table

with job(snakemake):
    flowered = pd.read_csv(Path(snakemake.input.records) / "rosettes.csv").query("flowered == 1")
    write_table(flowered[["year", "size"]], snakemake.output.tables[0], Stamp.from_fields(snakemake.params.stamp))
