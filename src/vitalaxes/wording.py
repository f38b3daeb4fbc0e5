"""Names and numbers as they are put to a reader."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

ACRONYMS = {"nao", "flm", "sd"}
# Each part of a parameter's name is a group, and the first pattern that fits is used.
PARAMETERS = {
    r"correlation\.(.+)\.(.+)": "correlation of {0} and {1}",
    r"(\w+)\.intercept": "baseline of {0}",
    r"(\w+)\.compensation": "compensation for crowding in {0}",
    r"(\w+)\.loading\.(\w+)": "effect of {1} on {0}",
    r"(\w+)\.threshold\.(\w+)": "threshold of {1} for {0}",
    r"(\w+)\.total_year_sd": "total SD of {0} between years",
    r"(\w+)\.(?:year|own)_sd": "own SD of {0} between years",
    r"(\w+)\.shared_sd": "shared SD of {0} between years",
    r"(\w+)\.(\w+)\.year_sd": "SD between years of the effect of {1} on {0}",
    r"(\w+)\.(\w+)\.smooth_sd": "curvature of {0} with {1}",
    r"(\w+)\.(\w+)\.pivot": "{1} at which the yearly lines of {0} turn",
    r"(\w+)\.log_(?:df|tau)\.intercept": "lightness of the tails of {0}",
    r"(\w+)\.(log_sd|skew)\.intercept": "baseline {1} of {0}",
    r"(\w+)\.(log_sd|skew)\.(\w+)": "effect of {2} on the {1} of {0}",
    r"(\w+)\.(\w+)_sd": "SD of {0} by {1}",
    r"(\w+)\.(sd|mean|dispersion|chance|trend|autocorrelation)": "{1} of {0}",
    r"(\w+)\.(.+)": "effect of {1} on {0}",
}
ESTIMATES = {
    "posterior": "posterior draws",
    "mean": "posterior means",
    "median": "posterior medians",
    "rescaled_mean": "means, rescaled loadings",
    "given": "given values",
}


def words(name: str) -> str:
    """A table gives a name such as `True` back as another type."""
    return " ".join(word.upper() if word in ACRONYMS else word for word in str(name).replace("_", " ").split(" "))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentence(name: str) -> str:
    return capital(words(name))


def listed(items: Iterable[str]) -> str:
    *first, last = list(items) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def parameter_words(name: str) -> str:
    """`quality.time_since_fire` is the effect of time since fire on quality."""
    for pattern, phrase in PARAMETERS.items():
        if found := re.fullmatch(pattern, name):
            parts = (re.sub(r"^size_2$", "size squared", part) for part in found.groups())
            return phrase.format(*(words(part).replace(".", " ") for part in parts))
    return words(name)


def formula(expression: str) -> str:
    return words(expression.replace("**", "^")).replace("*", "\N{MULTIPLICATION SIGN}")


def changes_words(changed: str) -> str:
    """A case's column `changed`, in which a place's level may have a full stop too."""
    return words(re.sub(r"(?:^|(?<=, ))(\w+(?:\.\w+)+)(?= -?\d)", lambda found: parameter_words(found[1]), changed))


def case_names(table: pd.DataFrame) -> dict[int, str]:
    """Each by what sets it apart from the first, which is the study's own."""
    cases = table.drop_duplicates("case")
    cases = cases.assign(changed=[text if isinstance(text, str) else "" for text in cases["changed"]])
    own, names = cases.iloc[0], {}
    for _, case in cases.iterrows():
        parts = {
            "variant": words(case["variant"]),
            "changed": changes_words(case["changed"]) or "nothing changed",
            "estimate": ESTIMATES[case["estimate"]],
            "selection": "resampled years" if case["selection"] == "kernel" else "simulated years",
        }
        apart = ", ".join(text for key, text in parts.items() if case[key] != own[key])
        names[case["case"]] = capital(apart or changes_words(own["changed"]) or "this study")
    return names


def number(value: float) -> str:
    """Three digits, without an exponent at any size that a population has."""
    if pd.isna(value):
        return ""
    return f"{value:,.0f}" if 999.5 <= abs(value) < 1e9 else f"{value:.3g}"


def percent(share: float) -> str:
    """Neither a small risk nor a nearly certain one is rounded away."""
    return f"{share:.1%}" if 0.0005 <= min(share, 1 - share) < 0.0095 else f"{share:.0%}"


def chance(share: float) -> str:
    """From a finite number of runs, so never impossible or certain."""
    return "under 1%" if share < 0.005 else "over 99%" if share > 0.995 else percent(share)


def _signed(value: float) -> str:
    return f"{value:+,.1f}" if abs(value) >= 0.05 or np.isnan(value) else "0.0"


def change(log_growth: float) -> str:
    """A log growth rate of 0.05 is +5.1%."""
    return f"{_signed(100 * np.expm1(log_growth))}%"


def in_points(difference: Any, log_growth: float) -> Any:
    """A difference from that log growth rate, as percentage points a year."""
    return 100 * np.exp(log_growth) * np.expm1(difference)


def _has_interval(row: pd.Series, prefix: str) -> bool:
    return pd.notna(row.get(prefix + "lower_95")) and row.get("estimate", "posterior") == "posterior"


def with_interval(row: pd.Series, digits: str = ".3g", prefix: str = "") -> str:
    text = f"{row[prefix + 'median']:{digits}}"
    if not _has_interval(row, prefix):
        return text
    return f"{text} ({row[prefix + 'lower_95']:{digits}} to {row[prefix + 'upper_95']:{digits}})"


def growth_with_interval(row: pd.Series, unit: str = "") -> str:
    text = change(row["log_growth"]) + unit
    return f"{text} ({change(row['lower_95'])} to {change(row['upper_95'])})" if _has_interval(row, "") else text


def points_with_interval(row: pd.Series, log_growth: float, prefix: str = "", unit: str = "") -> str:
    middle, lower, upper = (
        _signed(in_points(row.get(prefix + key, np.nan), log_growth)) for key in ("median", "lower_95", "upper_95")
    )
    return f"{middle}{unit} ({lower} to {upper})" if _has_interval(row, prefix) else middle + unit
