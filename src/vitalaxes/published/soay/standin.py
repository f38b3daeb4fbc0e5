"""Simulated class counts and weather, for when the Soay records cannot be had."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.published.recipes import read_recipe
from vitalaxes.published.soay.records import FIRST_YEAR, with_class_sizes
from vitalaxes.rates.simulation import RateSimulator
from vitalaxes.spec.study import Study

YEARS = 30
# The oldest age of each sex, and the ages in each of the thesis's classes.
OLDEST = {"ewe": 10, "ram": 7}
CLASSES = {"lamb": [0], "yearling": [1], "prime": range(2, 7), "mature": range(7, 10), "senescent": [10]}
MOTHERS = {"lamb": "lamb", "yearling": "yearling", "prime": "prime", "mature": "mature", "senescent": "mature"}


def _simulate(recipe: dict, rng: np.random.Generator) -> pd.DataFrame:
    """Whole sheep by sex and age, and the successes and trials of all 26 sub-models."""
    study = Study.model_validate(recipe["study"])
    rates, rows = RateSimulator(study, study.given, rng), []
    ages = {sex: np.array(numbers) for sex, numbers in recipe["start"].items()}
    for time in range(YEARS):
        row = {"year": FIRST_YEAR + time, "time": time, "density": np.log10(sum(n.sum() for n in ages.values()))}
        row |= {f"{sex}_{age}": n for sex, numbers in ages.items() for age, n in enumerate(numbers)}
        rates.new_year({"time": time, "density": row["density"]})

        def tally(rate: str, trials: np.ndarray, row: dict = row) -> np.ndarray:
            successes = rates.draw(rate, np.zeros(len(trials)), trials).astype(int)
            row[rate] = row.get(rate, 0) + successes.sum()
            row[f"{rate}_trials"] = row.get(f"{rate}_trials", 0) + trials.sum()
            return successes

        following = {sex: np.zeros_like(numbers) for sex, numbers in ages.items()}
        for sex, name, span in ((s, c, np.array(a)) for s in ages for c, a in CLASSES.items() if a[0] <= OLDEST[s]):
            span = span[span <= OLDEST[sex]]
            survivors = tally(f"{sex}_{name}_survival", ages[sex][span])
            np.add.at(following[sex], np.minimum(span + 1, OLDEST[sex]), survivors)
            if sex == "ewe":
                mothers = tally(f"{name}_reproduction", survivors)
                born = mothers + (0 if name == "lamb" else tally(f"{name}_twinning", mothers))
                ewe_lambs = rng.binomial(born, 0.5)
                for lamb_sex, lambs in (("ewe", ewe_lambs), ("ram", born - ewe_lambs)):
                    following[lamb_sex][0] += tally(f"{MOTHERS[name]}_{lamb_sex}_recruitment", lambs).sum()
        rows.append(row)
        ages = following
    return pd.DataFrame(rows)


def all_classes(rng: np.random.Generator) -> Tables:
    counts = _simulate(read_recipe("soay"), rng)
    return {"counts": counts.assign(ewe_density=np.log10(counts.filter(regex=r"^ewe_\d+$").sum(axis=1)))}


def public_tables(rng: np.random.Generator) -> Tables:
    """The same simulation, pooled into the classes of the public records. The weather has no effect on it."""
    full = all_classes(rng)["counts"]
    for ending in ("", "_trials"):
        for rate in ("ewe_{}_survival", "ram_{}_survival", "{}_reproduction", "{}_twinning", "{}_ewe_recruitment"):
            adults = full.filter(regex=f"^{rate.format('(prime|mature|senescent)')}{ending}$")
            full[rate.format("adult") + ending] = adults.sum(axis=1)
    full = full.copy().rename(columns=lambda name: name.replace("_ewe_recruitment", "_recruitment"))
    older = "^(ewe|ram)_(prime|mature|senescent)_survival"
    years, months = np.repeat(np.arange(FIRST_YEAR, FIRST_YEAR + YEARS + 1), 12), np.tile(np.arange(1, 13), YEARS + 1)
    monthly = pd.DataFrame({"year": years, "month": months})
    season = np.cos(2 * np.pi * (months - 1) / 12)
    year, fortnight = np.indices((YEARS, 41)).reshape(2, -1)
    rain = rng.normal(0, 2, 26 * (YEARS + 1))[26 * year + fortnight]
    nao = monthly.assign(nao=rng.normal(0, 1.8, len(years)))
    winters = nao.assign(nao=nao["nao"].rolling(4).mean().shift(-3)).query("month == 12").dropna()
    return {
        "counts": with_class_sizes(full.drop(columns=full.filter(regex=older).columns)),
        "ewes": full,
        "precipitation": pd.DataFrame({"year": FIRST_YEAR + year, "fortnight": fortnight + 1, "precipitation": rain}),
        "nao": nao,
        "winter_nao": winters,
        "stornoway": monthly.assign(min_temperature=rng.normal(6 - 4 * season, 1), rain=rng.gamma(6, 17 + 6 * season)),
    }
