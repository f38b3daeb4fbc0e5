from itertools import product

import numpy as np
import pandas as pd

from vitalaxes.climate.windows import scenario_weather
from vitalaxes.inference.curves import rate_curve
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.population.environment import Regime
from vitalaxes.published.eryngium.tables import observed_growth, scenario_scores
from vitalaxes.published.eryngium_climate.records import DRIVERS
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.weather import Climate

MEDIAN_PLANT = {"size": 2.45, "time_since_fire": 10.0}  # figure 3.3
MODELLED = Climate(table="climate_model", years=(1990, 2099))
YEARS_POOLED = 5


def _seasons(weather: pd.DataFrame) -> pd.DataFrame:
    long = weather.melt(["year", "fortnight"], DRIVERS, "driver")
    long["period"] = long["year"] // YEARS_POOLED * YEARS_POOLED
    return long.groupby(["driver", "period", "fortnight"], as_index=False)["value"].agg(mean="mean", sd="std")


def _fire_chances() -> pd.DataFrame:
    years, regimes = np.arange(1, 61), []
    for median, shape in product((3, 6, 15, 30), (2, 8, 32, 64)):
        chance = 1 - np.cumprod(1 - np.array(Regime.weibull(median, shape, len(years)).hazard))
        regimes.append(pd.DataFrame({"interval": median, "shape": shape, "years_since": years, "chance": chance}))
    return pd.concat(regimes)


def tables(inputs: Inputs) -> Results:
    fit, recovery = inputs.fits[MAIN], inputs.tables["recovery"]
    weather = scenario_weather(inputs.study, inputs.records, MODELLED, fit.years)
    years = np.arange(MODELLED.years[0], MODELLED.years[1] + 1)
    trends = [rate_curve(fit, rate, MEDIAN_PLANT | weather).drop(columns=list(weather)) for rate in fit.model.fitted]
    observed = observed_growth(inputs.dataset["censuses"].query("time_since_fire <= 30"))
    plants = inputs.dataset["plants"].dropna(subset=["survived", "previous_size", "time_since_fire"])
    return {
        "seasons": _seasons(inputs.dataset["climate_model"]),
        "rate_trends": pd.concat(trend.assign(year=years) for trend in trends),
        "fire_chances": _fire_chances(),
        "sample_sizes": plants.groupby("time_since_fire").size().reset_index(name="plants"),
        "observed": observed,
        "scenario_scores": scenario_scores(inputs.study, recovery, observed),
    }
