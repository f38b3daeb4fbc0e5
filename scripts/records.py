from pathlib import Path

from _job import job

from vitalaxes.results import FORMAT_VERSION, write_csv
from vitalaxes.seeds import generator
from vitalaxes.workflow.digest import load_function

with job(snakemake):
    task = snakemake.params.task
    files = {Path(path).name: Path(path) for path in snakemake.input.raw}
    tables = load_function(task["make"])(generator(task["seed"]) if task["kind"] == "standin" else files)
    for name, table in tables.items():
        labelled = table.assign(data=task["kind"], format_version=FORMAT_VERSION)
        write_csv(labelled, Path(snakemake.output.folder) / f"{name}.csv", sealed=True)
