import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured
from vitalaxes.wording import words

SCORED = {
    "growth": "max_temperature",
    "survival": "drought",
    "fecundity": "min_temperature",
    "recruit_size": "max_temperature",
}


def safe_ends(rows: pd.DataFrame) -> dict[str, Measured]:
    """From rows by interval. An end's bounds are where it would lie at the two 95% bounds of each risk."""
    safe = {key: rows.index[rows[key] < rows["acceptable_risk"]] for key in ("risk", "lower_95", "upper_95")}
    ends = pd.DataFrame({key: {"shortest": own.min(), "longest": own.max()} for key, own in safe.items()})
    moves = ends.nunique(axis=1, dropna=False) > 1
    notes = moves.map({True: "Too close to call: Monte Carlo error could move this end", False: ""})
    return {end: Measured(at["risk"], at.min(), at.max(), notes[end]) for end, at in ends.iterrows()}


def findings(tables: Tables) -> Findings:
    scores = tables["smooth_choices"].query("variant == 'main'").set_index(["rate", "model"])["score"]
    claims: dict[str, Measured] = {}
    for rate, driver in SCORED.items():
        base, own = scores[rate, "none"], scores[rate, driver]
        rank = Measured(scores[rate].rank()[driver], note=f"We choose {words(scores[rate].idxmin())}")
        claims |= {f"cv_{rate}_base": Measured(base), f"cv_{rate}_{driver}": Measured(own)}
        claims |= {f"gain_{rate}": Measured(base - own), f"driver_{rate}": rank}
    main = tables["viability"].query("main").set_index(["climate", "interval"])
    point, drawn = main.query("case == 0"), main.query("estimate == 'posterior'")
    for climate, interval in (("past", 12), ("future", 30)):
        row = point.loc[climate, interval]
        note = f"With parameter uncertainty the risk is {drawn.loc[(climate, interval), 'risk']:.3f}"
        claims[f"extinction_{climate}_{interval}"] = Measured.of(row, "risk", note)
        claims |= {f"{end}_safe_{climate}": own for end, own in safe_ends(point.loc[climate]).items()}
    future, past = (point.loc[(climate, 12), "minimum"] for climate in ("future", "past"))
    ratio = future / past if past else np.nan
    claims["minimum_ratio_12"] = Measured(ratio, note=f"{future:.0f} over {past:.0f}")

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
        f"{used.index[0] + 1} (RMSE {used['rmse'].iloc[0]:.2f}). No risk above includes the seed bank's uncertainty.",
        f"On simulated survival with a known effect of rain: {accuracy}.",
    ]
    return Findings(answers, {f"eryngium_climate.{key}": claim for key, claim in claims.items()})
