"""On SIMULATED censuses of 4, 8 and 16 years: the coverage and width of the interval for growth under each default
prior, how often sound records raise an alarm, and what each treatment of unobserved sizes costs.

    python benchmarks/few_years.py [FOLDER]     # about 40 CPU minutes; fits kept in FOLDER are used again
"""

import sys
import warnings
from dataclasses import replace
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import common  # noqa: F401
import numpy as np
import pandas as pd
from populations import LIFE_HISTORIES, census, study_of, true_growth

from vitalaxes import api
from vitalaxes.inference.posterior import Fit
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.mesh_choice import choose_mesh
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.seeds import generator

YEARS, REPLICATES, PAIRED = (4, 8, 16), 25, 10
COUNTS = {
    "sampling": {"chains": 2, "warmup": 300, "draws": 500, "attempts": 1},
    "projection": {"years": 200, "burn_in": 40},
}


def growth_with(beyond: str, file: Path, fit: Fit) -> float:
    study = study_of(file, {"life_cycle": {"mesh": {"beyond": beyond, "tolerance": 3e-4}}})
    population = Population.build(study, fit.estimate("median", 1))
    population = replace(population, mesh=choose_mesh(population, Environment(), 1).mesh)
    return stochastic_growth(population, Environment(), Run(1, 32, 300, 50)).by_draw[0]


def one_fit(folder: Path, name: str, years: int, replicate: int, prior: str) -> dict[str, object]:
    file, stored = folder / f"{name}_{years}_{replicate}.csv", folder / f"{name}_{years}_{replicate}_{prior}.nc"
    census(LIFE_HISTORIES[name], years, generator(1, name, years, replicate)).to_csv(file, index=False)
    study = study_of(file, {"year_effects": {"prior": prior}})
    if not stored.exists():
        Fit.of(api.fit(study, counts=COUNTS, seed=replicate)).save(stored)
    fit = Fit.open(stored)
    growth = api.project(study, fit.tree, counts=COUNTS)["growth"].iloc[0]
    row = {"history": name, "years": years, "replicate": replicate, "prior": prior, "rhat": fit.verdict.rhat}
    row["covered"] = growth["lower_95"] < true_growth(LIFE_HISTORIES[name]) < growth["upper_95"]
    row["width"] = growth["upper_95"] - growth["lower_95"]
    if prior == "total":
        trust = api.trust(study, fit.tree, counts=COUNTS)["trust"]
        row |= {level: " ".join(trust.query("verdict == @level")["check"]) for level in ("alarm", "caution")}
    if prior == "total" and replicate < PAIRED:
        row |= {beyond: growth_with(beyond, file, fit) for beyond in ("hold", "bound", "extrapolate")}
    return row


def main(folder: Path) -> None:
    warnings.filterwarnings("ignore", "NOT CONVERGED|ALARM")  # the chains are short; both are counted below
    rows = []
    for replicate, name, years in product(range(REPLICATES), LIFE_HISTORIES, YEARS):
        for prior in ("total", "wide") if replicate < PAIRED else ("total",):
            rows.append(one_fit(folder, name, years, replicate, prior))
        pd.DataFrame(rows).to_csv(folder / "fits.csv", index=False)
    fits = pd.DataFrame(rows)
    total = fits.query("prior == 'total'")
    print(
        fits.groupby(["prior", "years"]).agg(
            fits=("covered", "size"), coverage=("covered", "mean"), width=("width", "median")
        )
    )
    print(total.pivot_table("covered", "history", "years"))
    widths = fits.pivot_table("width", ["years", "history", "replicate"], "prior").dropna()
    print("Width over that of the wide priors:", (widths["total"] / widths["wide"]).groupby("years").median(), sep="\n")
    print("Share with R-hat above 1.05:", (fits["rhat"] > 1.05).groupby(fits["prior"]).mean(), sep="\n")
    for level in ("alarm", "caution"):
        print(
            f"{(total[level] != '').sum()} of {len(total)} have any {level}:",
            total[level].str.split().explode().value_counts().to_dict(),
        )
    for beyond in ("hold", "bound"):
        errors = (total[beyond] - total["extrapolate"]).dropna()
        print(
            f"{beyond}: log growth differs from the true form's by {errors.mean():.4f}, and at most "
            f"{np.abs(errors).max():.4f}"
        )


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
