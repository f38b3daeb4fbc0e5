"""The pages: one study's, which needs no other file, and the overview of several."""

import base64
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from vitalaxes import __version__
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.report.layout import cell, figure_number, laid_out
from vitalaxes.report.replication import COLUMNS
from vitalaxes.results import checksum, read_json, write_csv, writing
from vitalaxes.wording import words

TEMPLATES = Path(__file__).with_name("templates")


def _embedded(path: str) -> str:
    return "data:image/png;base64," + base64.b64encode(Path(path).read_bytes()).decode()


def _filled_columns(rows: list[dict[str, str]]) -> list[str]:
    return [key for key in dict.fromkeys(key for row in rows for key in row) if any(row.get(key) for row in rows)]


def write_report(
    studies: list[dict[str, Any]], path: Path | str, failed: Sequence[dict[str, str]] = (), claims_checksum: str = ""
) -> None:
    """`studies` are the contents of each study's summary.json. All text is escaped."""
    jinja = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters |= {"cell": cell, "embedded": _embedded, "filled_columns": _filled_columns}
    jinja.filters |= {"figure_number": figure_number, "words": words}
    pages, shared = list(map(laid_out, studies)), {"claims_checksum": claims_checksum, "version": __version__}
    if len(pages) == 1 and not failed:
        page = jinja.get_template("study.html").render(study=pages[0], **shared)
    else:
        verdicts: Counter[str] = sum((study["verdicts"] for study in pages), Counter())
        page = jinja.get_template("overview.html").render(studies=pages, failed=failed, verdicts=verdicts, **shared)
    with writing(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def write_pages(studies: list[dict[str, Any]], page: str, claims: str, failed: Sequence[dict[str, str]] = ()) -> None:
    """The table of claims has fixed columns, so its checksum is kept in the page."""
    write_csv(pd.DataFrame([row for study in studies for row in study["replication"]], columns=COLUMNS), claims)
    write_report(studies, page, failed, checksum(claims))


def write_studies(inputs: Inputs) -> Results:
    page, claims = inputs.job.makes
    write_pages([read_json(file) for file in inputs.job.needs], page, claims)
    return {}
