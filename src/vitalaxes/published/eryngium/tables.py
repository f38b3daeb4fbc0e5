"""What the Eryngium study sets beside its projections: the observed populations, and rates after fire."""

import numpy as np
import pandas as pd
from scipy.special import expit

from vitalaxes.aliases import Tables
from vitalaxes.inference.curves import rate_curve, size_grid
from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.questions.recovery.keys import Recovery
from vitalaxes.rates.parameters import Parameters
from vitalaxes.spec.study import Study

# The study population, and the three with a like history of fire (Hindle 2017, figure 2.6).
SITES = [45, 57, 85, 91]
YEARS = (1990, 2007)
LONGEST_TIME_SINCE_FIRE = 21
CURVE_TIMES = [1, 7, 13, 19, 25]


def observed_populations(records: Tables) -> pd.DataFrame:
    censuses, plants = records["censuses"], records["plants"]
    censuses = censuses[censuses["site"].isin(SITES) & censuses["year"].between(*YEARS)]
    seedlings = plants[plants["seedling"] == 1].groupby(["site", "year"])["size"]
    table = censuses.join(seedlings.agg(seedling_size="mean", seedlings="count"), on=["site", "year"])
    return observed_growth(table[table["time_since_fire"] <= LONGEST_TIME_SINCE_FIRE])


def observed_growth(censuses: pd.DataFrame) -> pd.DataFrame:
    table = censuses[censuses["rosettes"] > 0].sort_values(["site", "year"])
    before = table.groupby("site").shift()
    consecutive = (table["year"] - before["year"] == 1) & (table["time_since_fire"] - before["time_since_fire"] == 1)
    return table.assign(
        growth_rate=np.log(table["rosettes"] / before["rosettes"]).where(consecutive),
        scaled_number=table["rosettes"] / table.groupby("site")["rosettes"].transform("max"),
    ).rename(columns={"time_since_fire": "years_since"})


def scenario_scores(study: Study, recovery: pd.DataFrame, observed: pd.DataFrame) -> pd.DataFrame:
    """How near each fertility scenario comes to the observed populations."""
    spec = study.asks(Recovery)
    assert spec is not None
    values = observed.melt("years_since", ["growth_rate", "mean_size"], "measure", "seen").dropna()
    joined = recovery.merge(values)
    joined["error"] = joined["mean"] - joined["seen"]
    joined["inside"] = joined["seen"].between(joined["lower_95"], joined["upper_95"])
    return joined.groupby(["variant", *spec.scenarios, "measure"], as_index=False).agg(
        bias=("error", "mean"),
        rmse=("error", lambda error: np.sqrt(np.mean(error**2))),
        share_inside_95=("inside", "mean"),
    )


def rates_after_fire(fits: dict[str, Fit]) -> pd.DataFrame:
    curves = []
    for variant, fit in fits.items():
        for rate in fit.model.varying:
            if fit.model.rates[rate].uses_size:
                grids = [size_grid(fit) | {"time_since_fire": float(time)} for time in CURVE_TIMES]
            else:
                grids = [{"time_since_fire": np.arange(CURVE_TIMES[0], CURVE_TIMES[-1] + 1.0)}]
            curves += [rate_curve(fit, rate, grid).assign(variant=variant) for grid in grids]
    return pd.concat(curves, ignore_index=True)


def fertility_records(study: Study, records: Tables) -> pd.DataFrame:
    """Seeds per stem are not public; flower heads per stem are the nearest record of them."""
    keys = ["site", "year", "time_since_fire"]
    counted = records["plants"].query("stems > 0 and heads > 0").groupby(keys, as_index=False)[["heads", "stems"]].sum()
    heads = {"measure": "heads_per_stem", "value": counted["heads"] / counted["stems"], "count": counted["stems"]}
    seedlings = records["seedlings"]
    intercept, slope = (study.given[f"seedling_survival.{term}"] for term in ("intercept", "time_since_fire"))
    survival = {"measure": "seedling_survival", "value": seedlings["survivors"] / seedlings["seedlings"]}
    survival |= {"count": seedlings["seedlings"], "modelled": expit(intercept + slope * seedlings["time_since_fire"])}
    return pd.concat([counted[keys].assign(**heads), seedlings[keys].assign(**survival)])


def quality_over_a_cycle(estimates: dict[str, Parameters], interval: int = LONGEST_TIME_SINCE_FIRE + 1) -> pd.DataFrame:
    """Density of the axis over a whole fire cycle. It is a mixture of normals, so it needs no simulation."""
    rows = []
    for estimate, parameters in estimates.items():
        means = np.outer(parameters["quality.time_since_fire"], np.arange(interval)).ravel()
        for quality in np.linspace(-12, 5, 171):
            density = np.exp(-0.5 * (quality - means) ** 2).mean() / np.sqrt(2 * np.pi)
            rows.append({"estimate": estimate, "quality": quality, "density": density})
    return pd.DataFrame(rows)


def yearly_decline(fit: Fit) -> pd.DataFrame:
    """Loading x driver, the change in each linear predictor for a year since fire, under each estimate."""
    estimates = {kind: fit.estimate(kind, fit.parameters.draws) for kind in ("posterior", "mean", "rescaled_mean")}
    rows = []
    for rate in fit.model.varying:
        for kind, values in estimates.items():
            change = np.mean(values[f"{rate}.loading.quality"] * values["quality.time_since_fire"])
            rows.append({"rate": rate, "estimate": kind, "decline": -change})
    return pd.DataFrame(rows)


def chosen_scenario(study: Study, recovery: pd.DataFrame) -> pd.DataFrame:
    """The rows of the scenario that the study's constants stand for."""
    spec = study.asks(Recovery)
    assert study.life_cycle is not None and spec is not None
    same = [np.isclose(recovery[key], study.life_cycle.constants[key]) for key in spec.scenarios]
    return recovery[np.all(same, axis=0) & (recovery["case"] == 0)]


def tables(inputs: Inputs) -> Results:
    study, fit, recovery = inputs.study, inputs.fits["main"], inputs.tables["recovery"]
    observed = observed_populations(inputs.dataset)
    return {
        "observed": observed,
        "yearly_decline": yearly_decline(fit),
        "chosen_scenario": chosen_scenario(study, recovery),
        "scenario_scores": scenario_scores(study, recovery, observed),
        "rates_after_fire": rates_after_fire(inputs.fits),
        "fertility_records": fertility_records(study, inputs.dataset),
        "quality_cycle": quality_over_a_cycle({kind: fit.estimate(kind, 2000) for kind in ("posterior", "mean")}),
    }
