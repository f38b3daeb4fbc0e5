from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings, Measured
from vitalaxes.published.measures import rank
from vitalaxes.wording import words

WEATHER_MODELS = ["march_precipitation", "nao_flm", "precipitation_flm", "winter_nao"]
TAIL_ERROR = 2.67  # of a normal distribution's 2.5% quantile, in errors of its mean


def _score(row: pd.Series, column: str) -> Measured:
    """The interval is from the spread over years."""
    value, reach = row[column], 1.96 * row[f"{column}_se"]
    return Measured(value, value - reach, value + reach, mc_error=row[f"{column}_mc_error"])


def _weather(explained: pd.DataFrame, scores: pd.DataFrame) -> dict[str, Measured]:
    claims = {"r2_wind_flm": Measured(np.nan, note="Wind is not public, and no file was supplied", testable=False)}
    claims |= {f"r2_{variant}": Measured.of(row, "median") for variant, row in explained.iterrows()}
    claims |= {f"deviance_{variant}": _score(row, "deviance") for variant, row in scores.iterrows()}
    claims.setdefault("deviance_wind_flm", claims["r2_wind_flm"])
    for measure in ("r2", "deviance"):
        march, earlier = (claims[f"{measure}_{name}"] for name in ("march_precipitation", "earlier_march"))
        note = f"The March that ends the winter, as the text has it. The one before the count gives {earlier.ours:.2f}"
        claims[f"{measure}_march_precipitation"] = replace(march, note=note)
    singles = scores.loc[["main", *WEATHER_MODELS]]
    claims["rank_winter_nao"] = rank(-singles["elpd"], singles["elpd_mc_error"], "winter_nao")
    return claims | {"r2_base": claims["r2_main"], "elpd_base": _score(scores.loc["main"], "elpd")}


def _rates_off_the_axis(parameters: pd.DataFrame) -> Measured:
    rows = parameters[(parameters["variant"] == "main") & parameters["parameter"].str.endswith(".loading.pressure")]
    margin = np.minimum(-rows["lower_95"], rows["upper_95"])
    error = TAIL_ERROR * rows["sd"] / np.sqrt(rows["ess_tail"])
    ours, *others = (float((margin + errors * error > 0).sum()) for errors in (0, -2, 2))
    rates = ", ".join(words(name.split(".")[0]) for name in rows["parameter"][margin > 0])
    return Measured(ours, note=f"Ours: {rates}", could_be=tuple(others))


def _best_weather(explained: pd.DataFrame, scores: pd.DataFrame) -> Brief:
    best = scores.loc[WEATHER_MODELS, "deviance"].idxmin()
    clear = -scores.loc[best, "deviance"] > 2 * scores.loc[best, "deviance_se"]
    return Brief(
        "Weather",
        f"Of the thesis's kinds of weather, {words(best)} best predicts the sheep's bad years"
        f"{'' if clear else ', though not clearly better than none'}: with density and a trend it explains "
        f"{explained.loc[best, 'median']:.0%} of the main axis, against {explained.loc['main', 'median']:.0%} "
        "without it.",
    )


def findings(tables: Tables) -> Findings:
    explained = tables["explained"].query("axis == 'pressure'").set_index("variant")
    scores = tables["model_comparison"].set_index("variant")
    claims = _weather(explained, scores) | {"rates_off_the_axis": _rates_off_the_axis(tables["parameters"])}

    rates = tables["class_rates"].groupby(["variant", "rate"])
    fits = {key: rows["observed"].corr(rows["median"]) for key, rows in rates}
    for rate in ("adult_reproduction", "adult_twinning", "lamb_reproduction"):
        claims |= {
            f"fit_{rate}": Measured(fits["main", rate]),
            f"fit_{rate}_one_axis": Measured(fits["one_axis", rate]),
        }

    searched = [(f"{window}_search", f"{window}_flm") for window in ("precipitation", "nao")]
    against = "; ".join(" and ".join(f"{words(v)} {scores.loc[v, 'deviance']:+.1f}" for v in pair) for pair in searched)
    answers = [
        f"A second axis raises the correlation of fitted and observed adult reproduction from "
        f"{fits['one_axis', 'adult_reproduction']:.2f} to {fits['main', 'adult_reproduction']:.2f}.",
        f"Density and the trend explain {explained.loc['main', 'median']:.0%} of the first axis; with winter NAO, "
        f"{explained.loc['winter_nao', 'median']:.0%}.",
        f"Cross-validated deviance of a sliding window, with its search paid for, and of the smooth curve: {against}.",
    ]
    return Findings(
        answers, {f"soay.{key}": claim for key, claim in claims.items()}, briefs=[_best_weather(explained, scores)]
    )
