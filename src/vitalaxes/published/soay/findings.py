import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured
from vitalaxes.wording import words

MONTHLY_NAO = "Winter NAO is here the mean of the monthly station index; the thesis used the seasonal index"
NOTES = {
    "winter_nao": MONTHLY_NAO,
    "march_precipitation": "This is the March that ends the winter; the thesis may have used the one before the count",
}
WEATHER_MODELS = ["march_precipitation", "nao_flm", "precipitation_flm", "winter_nao"]


def findings(tables: Tables) -> Findings:
    explained = tables["explained"].query("axis == 'pressure'").set_index("variant")
    scores = tables["model_comparison"].set_index("variant")
    claims = {"soay.r2_wind_flm": Measured(np.nan, note="Wind is not public, and no file was supplied", testable=False)}
    for variant, row in explained.iterrows():
        name = "base" if variant == "main" else variant
        claims[f"soay.r2_{name}"] = Measured.of(row, "median", NOTES.get(str(variant), ""))

    def estimate(value: float, error: float, note: str) -> Measured:
        return Measured(value, value - 1.96 * error, value + 1.96 * error, note)

    base = scores.loc["main"]
    note = f"Monte Carlo error {base['elpd_mc_error']:.1g}; the cause of any gap is not known"
    claims["soay.elpd_base"] = estimate(base["elpd"], base["elpd_se"], note)
    for variant in WEATHER_MODELS:
        row = scores.loc[variant]
        claims[f"soay.deviance_{variant}"] = estimate(row["deviance"], row["deviance_se"], NOTES.get(variant, ""))

    rates = tables["class_rates"].groupby(["variant", "rate"])
    fits = {key: rows["observed"].corr(rows["median"]) for key, rows in rates}
    claims["soay.fit_adult_reproduction_one_axis"] = Measured(fits["one_axis", "adult_reproduction"])
    for rate in ("adult_reproduction", "adult_twinning", "lamb_reproduction"):
        claims[f"soay.fit_{rate}"] = Measured(fits["main", rate])

    searched = [(f"{window}_search", f"{window}_flm") for window in ("precipitation", "nao")]
    against = "; ".join(" and ".join(f"{words(v)} {scores.loc[v, 'deviance']:+.1f}" for v in pair) for pair in searched)
    answers = [
        f"A second axis raises the correlation of fitted and observed adult reproduction from "
        f"{fits['one_axis', 'adult_reproduction']:.2f} to {fits['main', 'adult_reproduction']:.2f}.",
        f"Density and the trend explain {explained.loc['main', 'median']:.0%} of the first axis; with winter NAO, "
        f"{explained.loc['winter_nao', 'median']:.0%}.",
        f"Cross-validated deviance of a sliding window, with its search paid for, and of the smooth curve: {against}.",
    ]
    return Findings(answers, claims)
