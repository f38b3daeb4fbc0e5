"""Published claims beside our results. The verdict is computed from the tolerance stored with each claim."""

import math
from dataclasses import replace

import pandas as pd

from vitalaxes.jobs.findings import Measured
from vitalaxes.results import Stamp

COLUMNS = ["id", "source", "published", "ours", "lower", "upper", "data", "verdict", "note"]
COLUMNS += ["mc_error", "too_close_to_call", "preferred", "preferred_lower", "preferred_upper"]
COLUMNS += ["published_mc_error"]
TOO_CLOSE = "TOO CLOSE TO CALL: another seed could turn this verdict"


def _accepted(published: str, tolerance: float) -> tuple[float, float]:
    """`published` is a number, or a range written low..high."""
    ends = [float(end) for end in published.split("..")]
    return ends[0] - tolerance, ends[-1] + tolerance


def verdict(published: str, tolerance: float, measured: Measured, stamp: Stamp) -> str:
    if not measured.testable or (replace(stamp, failed_fits=()) if measured.screened else stamp).warnings():
        return "not_testable"
    low, high = _accepted(published, tolerance)
    return "agrees" if low <= measured.ours <= high else "differs"


def too_close_to_call(published: str, tolerance: float, measured: Measured) -> bool:
    """Whether there are values within two Monte Carlo errors of ours that agree, and others that differ."""
    low, high = _accepted(published, tolerance)
    reach = 2 * measured.mc_error if measured.mc_error > 0 else 0.0
    values = [measured.ours, *(measured.could_be or (measured.ours - reach, measured.ours + reach))]
    found = [value for value in values if not math.isnan(value)]
    some_agree = bool(found) and min(found) <= high and max(found) >= low
    return some_agree and not all(low <= value <= high for value in values)


def _cause(claim: dict[str, str]) -> str:
    if claim.get("cause"):
        return f"Cause, shown by a run: {claim['cause']}"
    return f"Cause not known; a guess: {claim['guess']}" if claim.get("guess") else "Cause not known"


def _rounded(measured: Measured | None) -> list[float]:
    values = (measured.ours, measured.lower, measured.upper) if measured else [math.nan] * 3
    return [float(f"{value:.5g}") for value in values]


def replication_rows(claims: list[dict[str, str]], measured: dict[str, Measured], stamp: Stamp) -> pd.DataFrame:
    rows = []
    for claim in claims:
        ours, published, tolerance = measured[claim["id"]], claim["published"], float(claim["tolerance"])
        outcome = verdict(published, tolerance, ours, stamp)
        close = outcome != "not_testable" and too_close_to_call(published, tolerance, ours)
        notes = [*stamp.warnings(), TOO_CLOSE if close else ""]
        notes += [f"{claim['what']} (tolerance {claim['tolerance']})", ours.note]
        if outcome == "differs":
            notes.append(_cause(claim))
        row = [claim["id"], claim["source"], published if ".." in published else float(published), *_rounded(ours)]
        row += [ours.data or stamp.data, outcome, ". ".join(filter(None, notes))]
        row += [float(f"{ours.mc_error:.2g}"), close, *_rounded(ours.preferred)]
        rows.append([*row, float(claim.get("published_mc_error") or math.nan)])
    return pd.DataFrame(rows, columns=COLUMNS)
