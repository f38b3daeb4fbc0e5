"""Cautions where the records lie outside 99% of those simulated from the fit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Caution
from vitalaxes.spec.study import Study
from vitalaxes.spec.vital_rate import SIZE
from vitalaxes.units import SizeUnits, size_units
from vitalaxes.wording import listed, number, sentence, words

UNUSUAL = 0.005
SHAPE_EDITS = {
    "spread": "Terms under 'log_sd', such as size, let it follow size.",
    "skew": "'family: johnson_su' allows skew, and 'skew: [size]' lets it follow size.",
    "tails": "The families student_t and johnson_su have heavier tails.",
}


def effect_of_misfit(classes: pd.DataFrame, sensitivity: pd.DataFrame) -> float:
    """On log growth, to first order, if a rate had the records' mean in each size class in place of the fit's."""
    sensitivity = sensitivity.query("case == 0 and measure == 'sensitivity'").dropna(subset="size")
    sensitivity = sensitivity[sensitivity["rate"] == classes["rate"].iloc[0]]
    if sensitivity["size"].nunique() < 2:
        return np.nan
    gaps = np.interp(sensitivity["size"], classes["level"], classes["observed"] - classes["median"])
    return float(gaps @ sensitivity["mean"] * np.diff(np.unique(sensitivity["size"])).mean())


def _by_size(key: str, odd: pd.DataFrame, tables: Tables, study: Study) -> Caution:
    rate, units, checks = study.rates[key], size_units(study), tables["predictive_checks"]
    shown = units if rate.is_size else SizeUnits()
    recorded, fitted = (listed(number(shown.measured(own)) for own in odd[column]) for column in ("observed", "median"))
    found = (
        f"At {units.phrase(*odd['level'], listing=True)}, the {'size that follows' if rate.is_size else 'mean'} is "
        f"{recorded} in the records, and {fitted} in the model."
    )
    if SIZE in rate.smooth:
        advice = f"Give the smooth of size in the rate '{key}' more knots, or try another scale of size."
    else:
        advice = f"Let the curve bend: in the rate '{key}', take size out of 'terms' and add 'smooth: {{size: 5}}'."
    classes = checks[(checks["rate"] == key) & (checks["check"] == "size")]
    effect = effect_of_misfit(classes, tables["sensitivity"]) if "sensitivity" in tables else np.nan
    return Caution(f"{sentence(key)} is misjudged at some sizes", found, advice, effect)


def _by_year(key: str, odd: pd.DataFrame, study: Study) -> Caution:
    years = listed(f"{level:.0f}" for level in odd["level"])
    found = f"In {years}, {words(key)} was more extreme than in 99 of 100 years that the model would give."
    if not study.rates[key].year_effect:
        advice = f"The rate '{key}' is the same in every year: take out its 'year_effect: false'."
        return Caution(f"{sentence(key)} varies more between years than the model allows", found, advice)
    advice = "Check those records. If they are right, explain the year with a driver, or add it as a catastrophe."
    return Caution(f"{sentence(key)} had an unusual year", found, advice, minor=True)


def _of_shape(key: str, check: str, odd: int, tables: Tables) -> Caution:
    checks = tables["predictive_checks"]
    classes = ((checks["rate"] == key) & (checks["check"] == check)).sum()
    measure = check.replace("tails", "weight of the tails")
    found = f"In {odd} of {classes} size classes, the {measure} of {words(key)} is unlike the model's."
    # What that does to growth is measured by a check, which raises its own caution.
    measured = "trust" in tables and "size_shapes" in set(tables["trust"]["check"])
    found += " The check of the spread of sizes gives the effect." * measured
    return Caution(f"The {measure} of {words(key)} is misjudged", found, SHAPE_EDITS[check], minor=True)


def _of_statistic(key: str, row: pd.Series, study: Study) -> Caution:
    rate = study.rates[key]
    shown = size_units(study) if rate.is_size and row["check"] == "largest value" else SizeUnits()
    recorded, lower, upper = (number(shown.measured(row[column])) for column in ("observed", "lower_95", "upper_95"))
    found = f"The {row['check']} of {words(key)} is {recorded} in the records, and {lower} to {upper} in the model."
    if rate.is_size:
        advice = f"Look for slips among the extreme sizes, or try another 'family' in the rate '{key}'."
    else:
        advice = (
            f"Growth uses only its mean. For the risk in a small population, try another 'family' in the rate '{key}'."
        )
    return Caution(f"{sentence(key)} is spread differently in the records", found, advice, minor=True)


def misfits(tables: Tables, study: Study) -> Iterator[Caution]:
    checks = tables["predictive_checks"]
    odd = checks[~checks["share_above"].between(UNUSUAL, 1 - UNUSUAL)]
    for (key, check), rows in odd.groupby(["rate", "check"], sort=False):
        if check == "size":
            yield _by_size(key, rows, tables, study)
        elif check == "year":
            yield _by_year(key, rows, study)
        elif check not in SHAPE_EDITS:
            yield _of_statistic(key, rows.iloc[0], study)
        elif len(rows) > 1:  # one of so many classes can be odd by chance
            yield _of_shape(key, check, len(rows), tables)
