from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured
from vitalaxes.published.eryngium.findings import SEED_BANK
from vitalaxes.published.measures import span_ends
from vitalaxes.wording import words

SCORED = {
    "growth": "max_temperature",
    "survival": "drought",
    "fecundity": "min_temperature",
    "recruit_size": "max_temperature",
}
BOTH_WAYS = (
    "At the estimates, with the thesis's weather; preferred has our choice of weather, and parameter uncertainty"
)


def _choices_of_weather(tables: Tables) -> dict[str, Measured]:
    scores = tables["smooth_choices"].query("variant == 'main'").set_index(["rate", "model"])["score"]
    claims: dict[str, Measured] = {}
    for rate, driver in SCORED.items():
        base, own = scores[rate, "none"], scores[rate, driver]
        rank = Measured(scores[rate].rank()[driver], note=f"We choose {words(scores[rate].idxmin())}")
        claims |= {f"cv_{rate}_base": Measured(base), f"cv_{rate}_{driver}": Measured(own)}
        claims |= {f"gain_{rate}": Measured(base - own), f"driver_{rate}": rank}
    return claims


def _risk(row: pd.Series) -> Measured:
    """At the estimates, its interval is of Monte Carlo error alone."""
    return replace(Measured.of(row, "risk"), could_be=(row["lower_95"], row["upper_95"]))


def _safe_ends(rows: pd.DataFrame) -> dict[str, Measured]:
    return span_ends(rows["acceptable_risk"] - rows["risk"], rows["mc_error"])


def _minimum_ratio(future: pd.Series, past: pd.Series) -> Measured:
    if not (past["minimum"] and future["minimum"]):
        return Measured(np.nan)
    ratio = future["minimum"] / past["minimum"]
    errors = [(row["minimum_upper_95"] - row["minimum_lower_95"]) / 3.92 / row["minimum"] for row in (future, past)]
    return Measured(
        ratio, note=f"{future['minimum']:.0f} over {past['minimum']:.0f}", mc_error=ratio * np.hypot(*errors)
    )


def _risks(tables: Tables) -> dict[str, Measured]:
    rows = tables["viability"].set_index(["climate", "interval"]).sort_index()
    point, drawn = rows.query("main and variant == 'thesis'"), rows.query("main and estimate == 'posterior'")
    claims = {"minimum_ratio_12": _minimum_ratio(point.loc["future", 12], point.loc["past", 12])}
    for climate, interval in (("past", 12), ("future", 30)):
        uncertain, risk = Measured.of(drawn.loc[climate, interval], "risk"), _risk(point.loc[climate, interval])
        claims[f"extinction_{climate}_{interval}"] = replace(risk, note=BOTH_WAYS, preferred=uncertain)
        preferred = _safe_ends(drawn.loc[climate])
        for end, ours in _safe_ends(point.loc[climate]).items():
            none = "" if np.isfinite(preferred[end].ours) else ", and then no interval is safe"
            claims[f"{end}_safe_{climate}"] = replace(ours, note=BOTH_WAYS + none, preferred=preferred[end])
    by_site = (
        tables["viability"].query("climate == 'past' and interval == 30").dropna(subset="site").sort_values("risk")
    )
    for end, place in (("lowest", 0), ("highest", -1)):
        claims[f"{end}_site_risk_30"] = replace(_risk(by_site.iloc[place]), note="With the weather that we choose")
    return claims


def findings(tables: Tables) -> Findings:
    claims = _choices_of_weather(tables) | _risks(tables)
    seed_banks = tables["scenario_scores"].query("measure == 'growth_rate'").sort_values("rmse").reset_index()
    best = seed_banks.iloc[0]
    used = seed_banks.query("seed_mortality == 0.3 and first_year_germination == 0 and seed_bank_germination < 0.01")
    accuracy = "; ".join(
        f"{row.method.upper()} with the {row.basis} basis missed {row.missed:.0%} and overfitted {row.spurious:.0%}"
        for row in tables["signal_accuracy"].itertuples()
    )
    answers = [
        f"Of the twenty seed-bank scenarios, the nearest to the observed growth has seed mortality "
        f"{best['seed_mortality']:g}, and germination of {best['first_year_germination']:g} in the first year and "
        f"{best['seed_bank_germination']:g} later (RMSE {best['rmse']:.2f}). The thesis's, which is used here, ranks "
        f"{used.index[0] + 1} (RMSE {used['rmse'].iloc[0]:.2f}).",
        f"On simulated survival with a known effect of rain: {accuracy}.",
    ]
    return Findings(answers, {f"eryngium_climate.{key}": claim for key, claim in claims.items()}, [SEED_BANK])
