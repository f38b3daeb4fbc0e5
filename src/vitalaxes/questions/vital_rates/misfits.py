"""Cautions where the records lie outside 99% of those simulated from the fit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Caution
from vitalaxes.spec.study import Study
from vitalaxes.spec.vital_rate import SIZE
from vitalaxes.units import SizeUnits, size_units
from vitalaxes.wording import listed, number, words

UNUSUAL = 0.005
SHAPE_EDITS = {
    "spread": "Let it follow size: add terms under 'log_sd', such as size or size^2.",
    "skew": "Try 'family: johnson_su', which allows skew; 'skew: [size]' lets that follow size.",
    "tails": "Try the family student_t or johnson_su, which have heavier tails.",
}


def _is_size(study: Study, key: str) -> bool:
    """Its family may as well be that of a seed's mass."""
    return study.life_cycle is not None and key in study.life_cycle.size_rates


def _rows(tables: Tables, rate: str, check: str) -> pd.DataFrame:
    checks = tables["predictive_checks"]
    return checks[(checks["rate"] == rate) & (checks["check"] == check)]


def effect_of_misfit(classes: pd.DataFrame, sensitivity: pd.DataFrame) -> float:
    """On log growth, to first order, if a rate had the records' mean in each size class in place of the fit's."""
    sensitivity = sensitivity.query("case == 0 and measure == 'sensitivity'").dropna(subset="size")
    sensitivity = sensitivity[sensitivity["rate"] == classes["rate"].iloc[0]]
    if sensitivity["size"].nunique() < 2:
        return np.nan
    gaps = np.interp(sensitivity["size"], classes["level"], classes["observed"] - classes["median"])
    return float(gaps @ sensitivity["mean"] * np.diff(np.unique(sensitivity["size"])).mean())


def _by_size(key: str, odd: pd.DataFrame, tables: Tables, study: Study) -> Caution:
    rate, units = study.rates[key], size_units(study)
    shown = units if _is_size(study, key) else SizeUnits()
    recorded, fitted = (listed(number(shown.measured(own)) for own in odd[column]) for column in ("observed", "median"))
    found = (
        f"At {units.phrase(*odd['level'], listing=True)}, the "
        f"{'size that follows' if _is_size(study, key) else 'mean'} is "
        f"{recorded} in the records, and {fitted} in the model."
    )
    if SIZE in rate.smooth:
        advice = f"Give the smooth of size in the rate '{key}' more knots, or try another scale of size."
    else:
        advice = f"Let the curve bend: in the rate '{key}', take size out of 'terms' and add 'smooth: {{size: 5}}'."
    classes = _rows(tables, key, "size")
    effect = effect_of_misfit(classes, tables["sensitivity"]) if "sensitivity" in tables else np.nan
    return Caution(f"The model misjudges {words(key)} at some sizes", found, advice, effect)


def effect_of_years(years: pd.DataFrame, totals: pd.DataFrame) -> float:
    """On log growth, if a rate had each year's recorded mean. That takes the years' sampling noise for real."""
    totals = totals.query("case == 0 and measure == 'sensitivity'")
    slope = totals.loc[totals["rate"] == years["rate"].iloc[0], "mean"]
    changes = slope.sum() * (years["observed"] - years["median"])
    return float(np.log1p(changes).mean()) if len(slope) and changes.min() > -1 else np.nan


def _by_year(key: str, odd: pd.DataFrame, tables: Tables, study: Study) -> Caution:
    years = listed(f"{level:.0f}" for level in odd["level"])
    found = f"In {years}, {words(key)} was more extreme than in 99 of 100 years that the model would give."
    if study.rates[key].year_effect:
        advice = "Check those records. If they are right, explain the year with a driver, or add it as a catastrophe."
        return Caution(f"An unusual year for {words(key)}", found, advice, minor=True)
    advice = f"The rate '{key}' is the same in every year: take out its 'year_effect: false'."
    totals = tables.get("sensitivity_totals")
    effect = np.nan if totals is None else effect_of_years(_rows(tables, key, "year"), totals)
    return Caution(f"The model misses good and bad years in {words(key)}", found, advice, effect)


def _of_shape(key: str, check: str, odd: int, tables: Tables) -> Caution:
    classes = len(_rows(tables, key, check))
    measure = check.replace("tails", "weight of the tails")
    found = f"In {odd} of {classes} size classes, the {measure} of {words(key)} is unlike the model's."
    # What that does to growth is measured by a check, which raises its own caution.
    measured = "trust" in tables and "size_shapes" in set(tables["trust"]["check"])
    found += " The check of the spread of sizes gives the effect." * measured
    return Caution(f"The model misjudges the {measure} of {words(key)}", found, SHAPE_EDITS[check], minor=True)


def _of_statistics(key: str, odd: pd.DataFrame, study: Study) -> Caution:
    rate, parts = study.rates[key], []
    for _, row in odd.iterrows():
        shown = size_units(study) if _is_size(study, key) and row["check"] == "largest value" else SizeUnits()
        recorded, lower, upper = (
            number(shown.measured(row[column])) for column in ("observed", "lower_95", "upper_95")
        )
        parts.append(f"Its {row['check']} is {recorded} in the records, and {lower} to {upper} in the model.")
    if rate.is_size:
        advice = f"Look for slips among the extreme values, or try another 'family' in the rate '{key}'."
    else:
        advice = (
            f"Growth uses only its mean. For the risk in a small population, try another 'family' in the rate '{key}'."
        )
    return Caution(f"The spread of {words(key)} is unlike the model's", " ".join(parts), advice, minor=True)


def misfits(tables: Tables, study: Study) -> Iterator[Caution]:
    checks = tables["predictive_checks"]
    odd = checks[~checks["share_above"].between(UNUSUAL, 1 - UNUSUAL)]
    for (key, check), rows in odd.groupby(["rate", "check"], sort=False):
        if check == "size":
            yield _by_size(key, rows, tables, study)
        elif check == "year":
            yield _by_year(key, rows, tables, study)
        elif check in SHAPE_EDITS and len(rows) > 1:  # one of so many classes can be odd by chance
            yield _of_shape(key, check, len(rows), tables)
    for key, rows in odd[~odd["check"].isin(["size", "year", *SHAPE_EDITS])].groupby("rate", sort=False):
        yield _of_statistics(str(key), rows, study)
