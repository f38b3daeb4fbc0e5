import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
from _job import job

from vitalaxes.report.answers import general_answers
from vitalaxes.report.cautions import alarms, cautions
from vitalaxes.report.findings import Findings
from vitalaxes.report.replication import replication_rows
from vitalaxes.results import Stamp, write_json
from vitalaxes.workflow.digest import load_function
from vitalaxes.workflow.job_files import read_tables


def rows(table: pd.DataFrame) -> list[dict]:
    return json.loads(table.to_json(orient="records"))


with job(snakemake):
    task = snakemake.params.task
    tables, stamps = read_tables(snakemake.input.tables)
    # A simulation within a field study does not make its other results simulated.
    stamp = replace(Stamp.combine([Stamp.from_fields(task["stamp"]), *stamps]), data=task["stamp"]["data"])
    own = load_function(task["findings"])(tables) if task["findings"] else Findings()
    pictures = {Path(path).stem: path for path in snakemake.input.figures if path.endswith(".png")}
    summary = task["heading"] | {
        "simulated": task["all_simulated"],
        "warnings": stamp.warnings() + alarms(tables),
        "answers": general_answers(tables) + own.answers,
        "cautions": cautions(tables),
        "replication": rows(replication_rows(task["claims"], own.claims, stamp)),
        "figures": [{"name": name, "path": pictures[name], "caption": text} for name, text in task["captions"].items()],
        "tables": {name: rows(tables[name]) for name in task["shown"]},
    }
    write_json(summary, snakemake.output.summary)
