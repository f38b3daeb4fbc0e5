"""Published claims beside our results. The verdict is computed from the tolerance stored with each claim."""

from dataclasses import replace

import pandas as pd

from vitalaxes.jobs.findings import Measured
from vitalaxes.results import Stamp

COLUMNS = ["id", "source", "published", "ours", "lower", "upper", "data", "verdict", "note"]


def verdict(published: str, tolerance: float, measured: Measured, stamp: Stamp) -> str:
    """`published` is a number, or a range written low..high."""
    if not measured.testable or (replace(stamp, failed_fits=()) if measured.screened else stamp).warnings():
        return "not_testable"
    ends = [float(end) for end in published.split("..")]
    return "agrees" if ends[0] - tolerance <= measured.ours <= ends[-1] + tolerance else "differs"


def replication_rows(claims: list[dict[str, str]], measured: dict[str, Measured], stamp: Stamp) -> pd.DataFrame:
    rows = []
    for claim in claims:
        ours = measured[claim["id"]]
        numbers = [float(f"{value:.5g}") for value in (ours.ours, ours.lower, ours.upper)]
        outcome = verdict(claim["published"], float(claim["tolerance"]), ours, stamp)
        notes = [*stamp.warnings(), f"{claim['what']} (tolerance {claim['tolerance']})", ours.note]
        if outcome == "differs":
            notes.append(f"Cause: {claim['cause']}" if claim.get("cause") else "Cause not known")
        note = ". ".join(filter(None, notes))
        published = claim["published"] if ".." in claim["published"] else float(claim["published"])
        rows.append([claim["id"], claim["source"], published, *numbers, ours.data or stamp.data, outcome, note])
    return pd.DataFrame(rows, columns=COLUMNS)
