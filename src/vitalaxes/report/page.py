"""The self-contained HTML report."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined

from vitalaxes import __version__
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.report.replication import COLUMNS
from vitalaxes.results import checksum, read_json, write_csv, writing

TEMPLATE = Path(__file__).with_name("page.html")


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.4g}"
    return str(value)


def _embedded(path: str) -> str:
    return "data:image/png;base64," + base64.b64encode(Path(path).read_bytes()).decode()


def write_report(
    studies: list[dict[str, Any]], path: Path | str, failed: Sequence[dict[str, str]] = (), claims_checksum: str = ""
) -> None:
    """`studies` are the contents of each study's summary.json. All text is escaped."""
    jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    jinja.filters |= {"cell": _cell, "embedded": _embedded}
    template = jinja.from_string(TEMPLATE.read_text(encoding="utf-8"))
    page = template.render(studies=studies, failed=failed, claims_checksum=claims_checksum, version=__version__)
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
