"""The jobs that write a study's summary.json and run.json."""

import json
import platform
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import pandas as pd

from vitalaxes.aliases import Rows, Tables
from vitalaxes.jobs.deferred import LOADED
from vitalaxes.jobs.findings import Findings
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.report.replication import replication_rows
from vitalaxes.results import checksum
from vitalaxes.verdicts import ALARM, alarms

MOST_EVICTED = 0.01


def mesh_cautions(tables: Tables) -> Iterator[str]:
    for key, table in tables.items():
        if not key.endswith("_mesh"):
            continue
        mesh = f"The mesh of '{key.removesuffix('_mesh')}'"
        if not table["meets_tolerance"].all():
            yield f"{mesh} leaves an error of {table['error'].max():.1g} in log growth."
        if (evicted := (table["share_lost"] + table["share_invented"]).max()) > MOST_EVICTED:
            remedy = "corrected" if table["correct_eviction"].all() else "NOT corrected"
            yield f"{mesh} loses or invents {evicted:.1%} of individuals a year ({remedy})."


def _rows(table: pd.DataFrame) -> Rows:
    return json.loads(table.to_json(orient="records"))


def summarise(
    inputs: Inputs,
    heading: dict[str, str],
    answers: list[Annotated[Callable[[Tables], Findings], LOADED]],
    claims: list[dict[str, str]],
    captions: dict[str, str],
    shown: list[str],
) -> Results:
    # A simulation within a field study does not make its other results simulated.
    tables, stamp = inputs.tables, replace(inputs.stamp, data=inputs.job.stamp.data)
    findings = [answer(tables) for answer in answers]
    measured = {claim: value for own in findings for claim, value in own.claims.items()}
    pictures = {Path(file).stem: file for file in inputs.job.needs if file.endswith(".png")}
    summary = {
        **heading,
        "simulated": stamp.data == "simulated",
        "warnings": stamp.warnings() + [ALARM + alarm.message for alarm in alarms(tables)],
        "answers": [text for own in findings for text in own.answers],
        "cautions": [*dict.fromkeys(text for own in findings for text in own.cautions), *mesh_cautions(tables)],
        "replication": _rows(replication_rows(claims, measured, stamp)),
        "figures": [{"name": name, "path": pictures[name], "caption": text} for name, text in captions.items()],
        "tables": {name: _rows(tables[name]) for name in shown},
    }
    return {"summary": summary}


def record_run(inputs: Inputs, run: dict[str, Any]) -> Results:
    checksums = {file: checksum(file) for file in inputs.job.records.values()}
    return {"run": run | {"python": platform.python_version(), "data_sha256": checksums}}
