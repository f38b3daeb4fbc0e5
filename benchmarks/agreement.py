"""Single rates on field data, beside the same models in lme4 and mgcv. Needs R, and the data in VITALAXES_DATA."""

from common import run_r  # isort: skip

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.settings import FitSettings
from vitalaxes.locations import WORKFLOW
from vitalaxes.planning.catalogue import load_study
from vitalaxes.planning.check import read_own_files
from vitalaxes.published.carlina.records import from_field
from vitalaxes.rates.predictors import in_average_year, linear_predictor, spread_terms
from vitalaxes.records.fitted.observations import gather
from vitalaxes.records.table import Records
from vitalaxes.spec.rates import RateModel

if not (mirror := os.environ.get("VITALAXES_DATA")):
    print("The comparison with lme4 and mgcv is skipped: set VITALAXES_DATA.")
    sys.exit()


def example(name: str, table: str, *labels: str) -> pd.DataFrame:
    records = read_own_files(load_study(WORKFLOW / "docs" / "examples" / f"{name}.yaml"))[table]
    numbers = {key: records.numbers(key) for key in ("size", "next_size", "survived", "infl") if records.has(key)}
    return pd.DataFrame(
        numbers
        | {key: records.column(key).to_numpy() for key in labels}
        | {"year": records.numbers(records.year_column)}
    )


heliconia = example("heliconia", "records", "plot_id", "habitat").rename(columns={"plot_id": "plot"})
heliconia["fragment"] = (heliconia["habitat"] != "forest").astype(int)
lichen = example("lichen", "thalli")
carlina = from_field({path.name: path for path in Path(mirror, "carlina").iterdir()})["rosettes"]
GROUPS = {"terms": ["size", "fragment"], "random": ["plot", "plot:year"]}
GROUPS_IN_R = "y ~ size + fragment + (1 | year) + (1 | plot) + (1 | plot:year), rows"
STEADY, CURVE = {"year_effect": False}, ["size", "size^2"]
SPLINE = "y ~ s(size, bs = 'cr', k = 6), {}, rows, method = 'REML'"
MODELS: list[tuple[str, pd.DataFrame, str, dict[str, Any], str]] = [
    (
        "Heliconia survival: plots",
        heliconia,
        "survived",
        {"family": "bernoulli", **GROUPS},
        f"glmer({GROUPS_IN_R}, binomial)",
    ),
    ("Heliconia growth: plots", heliconia, "next_size", {"family": "gaussian", **GROUPS}, f"lmer({GROUPS_IN_R})"),
    ("Heliconia flowers: plots", heliconia, "infl", {"family": "poisson", **GROUPS}, f"glmer({GROUPS_IN_R}, poisson)"),
    (
        "Carlina growth: yearly slopes",
        carlina,
        "next_size",
        {"family": "gaussian", "terms": ["size"], "year_slopes": {"size": 3.3}},
        "lmer(y ~ size + (1 | year) + (0 + I(size - 3.3) | year), rows)",
    ),
    (
        "Heliconia survival: spline",
        heliconia,
        "survived",
        {"family": "bernoulli", "smooth": {"size": 6}, **STEADY},
        f"gam({SPLINE.format('binomial')})",
    ),
    (
        "Lichen growth: varying SD",
        lichen,
        "next_size",
        {"family": "gaussian", "terms": CURVE, "log_sd": CURVE, **STEADY},
        "gam(list(y ~ size + I(size^2), ~ size + I(size^2)), gaulss(b = 0), rows)",
    ),
    (
        "Lichen growth: Student t",
        lichen,
        "next_size",
        {"family": "student_t", "terms": CURVE, **STEADY},
        "gam(y ~ size + I(size^2), scat(min.df = 1.2), rows)",
    ),
    (
        "Lichen growth: gamma",
        lichen,
        "next_size",
        {"family": "gamma", "terms": ["log(size)"], **STEADY},
        "gam(y ~ log(size), Gamma(log), rows)",
    ),
    (
        "Lichen growth: lognormal",
        lichen,
        "next_size",
        {"family": "lognormal", "terms": ["log(size)"], **STEADY},
        "gam(log(y) ~ log(size), gaussian, rows)",
    ),
]


def largest_gap(draws: np.ndarray, peer: str) -> float:
    return float((np.abs(draws.mean(axis=0) - np.array(peer.split(), dtype=float)) / draws.std(axis=0)).max())


print("Gaps are in our posterior SDs, at nine deciles of size. Random effects' SDs are our medians, and the peer's.")
print("| Model | Rows | Ours, s | Gap in the predictor | In the log SD | SDs |\n" + "|---" * 6 + "|")
for title, table, response, rate, call in MODELS:
    rows = table.assign(y=table[response]).dropna(subset=["y", "size"])
    model = RateModel.model_validate(
        {
            "rates": {"rate": rate | {"response": "y"}},
            "local": ["fragment"],
            "year_effects": {"structure": "independent"},
        }
    )
    start = time.process_time()
    fit = fit_rates(model, gather(model, {"rows": Records("rows", rows)}), FitSettings(1))
    seconds, new = (
        time.process_time() - start,
        pd.DataFrame({"size": rows["size"].quantile(np.arange(1, 10) / 10), "fragment": np.arange(9) % 2}),
    )
    with tempfile.TemporaryDirectory() as folder:
        rows.to_csv(files := Path(folder, "rows.csv"), index=False)
        new.to_csv(others := Path(folder, "new.csv"), index=False)
        if not (printed := run_r("agreement.R", files, others, call)):
            continue
    predictor, log_sd, sds = printed.split("\n")[:3]
    draws = fit.parameters.values
    values = {key: own[:, None] for key, own in draws.items()} | {key: new[key].to_numpy() for key in new}
    gap = largest_gap(in_average_year(linear_predictor(model, "rate", draws), values), predictor)
    of_sd = (
        f"{largest_gap(np.log(in_average_year(spread_terms(model, 'rate', draws)[0], values)), log_sd):.2f}"
        if log_sd.strip()
        else ""
    )
    theirs = dict(pair.split("=") for pair in sds.split())
    names = {
        "plot": "plot_sd",
        "plot:year": "plot_year_sd",
        "year": "year_sd",
        "year.size": "size.year_sd",
        "Residual": "sd",
    }
    compared = ", ".join(
        f"{key} {np.median(draws[f'rate.{names[key]}']):.3f}, {float(sd):.3f}" for key, sd in theirs.items()
    )
    print(
        f"| {title} | {len(rows)} | {seconds:.0f} | {gap:.2f} | {of_sd} | {compared} | {' '.join(fit.problems)}",
        flush=True,
    )
