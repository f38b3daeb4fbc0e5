"""Elasticities, lifespans and extinction risk, each against a plain calculation."""

import numpy as np
import pytest
from examples import ANNUAL, study
from scipy.stats import norm

from vitalaxes import api


def test_the_risk_of_a_random_walk_is_that_of_first_passage():
    spec = study(ANNUAL, {"analyses": {"viability": {"numbers": [100, 1000], "threshold": 10, "years": 40}}})
    tables = api.project(spec, analysis="viability", counts={"viability": {"point_trajectories": 20_000}})
    distance = np.log([10, 100]) + 0.5826 * 0.5  # with Siegmund's allowance for yearly steps
    drift, spread = 0.05 * 40, 0.5 * np.sqrt(40)
    expected = norm.cdf((-distance - drift) / spread) + np.exp(-0.4 * distance) * norm.cdf((drift - distance) / spread)
    assert tables["viability"]["risk"].tolist() == pytest.approx(expected, abs=0.012)
    over_time = tables["viability_over_time"]["risk"]
    assert (over_time.is_monotonic_increasing, over_time.iloc[-1]) == (True, tables["viability"]["risk"][0])
