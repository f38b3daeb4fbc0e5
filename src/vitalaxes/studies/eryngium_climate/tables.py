"""What the climate study sets beside its projections."""

import numpy as np
import pandas as pd

from vitalaxes.analysis.fit_summaries import rate_curve
from vitalaxes.analysis.steps import Products, Step
from vitalaxes.climate.windows import scenario_weather
from vitalaxes.population.environment import Regime
from vitalaxes.spec.analyses import MAIN, Climate
from vitalaxes.studies.eryngium.tables import observed_growth, scenario_scores
from vitalaxes.studies.eryngium_climate.records import DRIVERS

MEDIAN_PLANT = {"size": 2.45, "time_since_fire": 10.0}  # figure 3.3
MODELLED = Climate(table="climate_model", years=(1990, 2099))
YEARS_POOLED = 5


def _seasons(weather: pd.DataFrame) -> pd.DataFrame:
    long = weather.melt(["year", "fortnight"], DRIVERS, "driver")
    long["period"] = long["year"] // YEARS_POOLED * YEARS_POOLED
    return long.groupby(["driver", "period", "fortnight"], as_index=False)["value"].agg(mean="mean", sd="std")


def _fire_chances() -> pd.DataFrame:
    years = np.arange(1, 61)
    return pd.concat(
        pd.DataFrame({"interval": median, "shape": shape, "years_since": years}).assign(
            chance=1 - np.cumprod(1 - np.array(Regime.weibull(median, shape, len(years)).hazard))
        )
        for median in (3, 6, 15, 30)
        for shape in (2, 8, 32, 64)
    )


def tables(step: Step) -> Products:
    fit, recovery = step.fits[MAIN], step.tables["recovery"]
    weather = scenario_weather(step.study, step.records, MODELLED, fit.years)
    years = np.arange(MODELLED.years[0], MODELLED.years[1] + 1)
    trends = [rate_curve(fit, rate, MEDIAN_PLANT | weather).drop(columns=list(weather)) for rate in fit.model.fitted]
    observed = observed_growth(step.dataset["censuses"].query("time_since_fire <= 30"))
    plants = step.dataset["plants"].dropna(subset=["survived", "previous_size", "time_since_fire"])
    return {
        "seasons": _seasons(step.dataset["climate_model"]),
        "rate_trends": pd.concat(trend.assign(year=years) for trend in trends),
        "fire_chances": _fire_chances(),
        "sample_sizes": plants.groupby("time_since_fire").size().reset_index(name="plants"),
        "observed": observed,
        "scenario_scores": scenario_scores(step.study, recovery, observed),
    }
