"""The jobs that write a study's summary.json and run.json."""

import json
import platform
from collections.abc import Iterator
from dataclasses import asdict, replace
from inspect import signature
from pathlib import Path
from typing import Any

import pandas as pd
from PIL import Image
from pydantic_core import to_jsonable_python

from vitalaxes.aliases import Rows
from vitalaxes.jobs.findings import Findings
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.jobs.question import Section
from vitalaxes.locations import to_share
from vitalaxes.report.cautions import of_meshes, ranked, size_of
from vitalaxes.report.first_screen import first_screen, withheld_screen
from vitalaxes.report.methods import methods
from vitalaxes.report.replication import replication_rows
from vitalaxes.results import checksum, read_json
from vitalaxes.verdicts import ALARM, alarms

OF_A_STAND_IN = " (From simulated stand-in records.)"


def _marked(findings: Findings) -> Findings:
    tables = [replace(table, caption=f"{table.caption}.{OF_A_STAND_IN}") for table in findings.tables]
    return replace(findings, answers=[text + OF_A_STAND_IN for text in findings.answers], tables=tables)


def _rows(table: pd.DataFrame) -> Rows:
    return json.loads(table.to_json(orient="records"))


def _findings(section: Section, inputs: Inputs) -> Findings:
    for answer in section.answers:
        return answer(inputs.tables, **({"study": inputs.study} if "study" in signature(answer).parameters else {}))
    return Findings()


def _figures(sections: list[Section], files: list[str]) -> Iterator[dict[str, Any]]:
    pictures = {Path(file).stem: file for file in files if file.endswith(".png")}
    for name, caption in (pair for section in sections for pair in section.captions.items()):
        with Image.open(pictures[name]) as picture:
            seen = {"alt": picture.info.get("Description") or caption, "width": picture.width, "height": picture.height}
        yield {"name": name, "path": pictures[name], "caption": caption, **seen}


def summarise(
    inputs: Inputs,
    source: str,
    sections: list[Section],
    key_figure: str | None,
    folded: list[str],
    claims: list[dict[str, str]] | None,
    shown: list[str],
) -> Results:
    """`claims` are None for a study that is not a published one."""
    # A simulation within a field study does not make its other results simulated.
    study, tables, stamp = inputs.study, inputs.tables, replace(inputs.stamp, data=inputs.job.stamp.data)
    findings = [_findings(section, inputs) for section in sections]
    measured = {claim: value for own in findings for claim, value in own.claims.items()}
    cautions = ranked([*(caution for own in findings for caution in own.cautions), *of_meshes(tables)])
    lacks_risk = claims is None and "growth" in tables and "viability" not in tables and "actions" not in tables
    raised = alarms(tables)
    if withheld := bool(raised or stamp.unsettled_fits):
        headline, points = withheld_screen(findings, stamp, raised)
        key_figure = next((name for section in sections for name in section.captions if name == "census_check"), None)
    else:
        headline, points = first_screen(findings, stamp, cautions, lacks_risk=lacks_risk)
    if stamp.data == "standin":  # a line may be read or quoted alone
        headline, points = headline + OF_A_STAND_IN, [replace(own, text=own.text + OF_A_STAND_IN) for own in points]
        findings = list(map(_marked, findings))
        cautions = [replace(own, finding=own.finding + OF_A_STAND_IN) for own in cautions]
    run = read_json(next(file for file in inputs.job.needs if file.endswith("run.json")))
    summary = {
        "name": study.name,
        "title": study.title or study.name,
        "question": study.question,
        "source": source,
        "simulated": stamp.data == "simulated",
        "warnings": stamp.warnings() + [ALARM + alarm.message for alarm in raised],
        "withheld": withheld,
        "headline": headline,
        "points": [{"label": point.label, "text": point.text} for point in points],
        "answers": [text for own in findings for text in own.answers],
        "cautions": [f"{caution.finding} {caution.advice}" for caution in cautions],
        "ranked_cautions": [asdict(caution) | {"effect": size_of(caution)} for caution in cautions],
        "replication": _rows(replication_rows(claims or [], measured, stamp)),
        "key_figure": key_figure,
        "figures": list(_figures(sections, inputs.job.needs)),
        "sections": [
            {"key": section.key, "title": section.title, "answers": own.answers, "tables": own.tables}
            | {"figures": [name for name in section.captions if name not in folded]}
            for section, own in zip(sections, findings, strict=True)
        ],
        "methods": methods(study, tables, [section.method for section in sections], run),
        "tables": {name: _rows(tables[name]) for name in shown},
    }
    return {"summary": to_jsonable_python(summary)}


def record_run(inputs: Inputs, run: dict[str, Any]) -> Results:
    """The fits and tables were made from files with the planned checksums, so those are what it records."""
    checksums: dict[str, str] = {}
    for key, file in inputs.job.records.items():
        digest = inputs.job.checksums.get(key) or checksum(file)
        if checksums.setdefault(to_share(file), digest) != digest:  # a file of that name in another folder
            checksums[f"{to_share(file)} ({key})"] = digest
    return {"run": run | {"python": platform.python_version(), "data_sha256": checksums}}
