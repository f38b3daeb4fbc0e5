import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured

SCORED = {
    "growth": "max_temperature",
    "survival": "drought",
    "fecundity": "min_temperature",
    "recruit_size": "max_temperature",
}


def findings(tables: Tables) -> Findings:
    scores = tables["smooth_choices"].query("variant == 'main'").set_index(["rate", "model"])["score"]
    claims = {
        f"eryngium_climate.cv_{rate}_{name}": Measured(scores[rate, model])
        for rate, driver in SCORED.items()
        for name, model in (("base", "none"), (driver, driver))
    }
    main = tables["viability"].query("main").set_index(["climate", "interval"])
    point, drawn = main.query("case == 0"), main.query("estimate == 'posterior'")
    for climate, interval in (("past", 12), ("future", 30)):
        row = point.loc[climate, interval]
        note = f"With parameter uncertainty the risk is {drawn.loc[(climate, interval), 'risk']:.3f}"
        claims[f"eryngium_climate.extinction_{climate}_{interval}"] = Measured.of(row, "risk", note)
    future, past = (point.loc[(climate, 12), "minimum"] for climate in ("future", "past"))
    ratio = future / past if past else np.nan
    claims["eryngium_climate.minimum_ratio_12"] = Measured(ratio, note=f"{future:.0f} over {past:.0f}")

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
    return Findings(answers, claims)
