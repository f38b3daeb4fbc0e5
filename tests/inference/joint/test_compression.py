"""The Gauss rule against a row for each individual."""

import numpy as np
import pandas as pd
import pytest
import stanli
from examples import BY_SIZE, PERENNIAL, SEED, census_of, study
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.joint.gauss_rules import gauss_rule
from vitalaxes.inference.joint.stan_data import lay_out
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.embedded import translated
from vitalaxes.inference.stan.programs import PROGRAMS
from vitalaxes.spec.config import Sampling, Stan

SPEC = study(
    {
        "data": PERENNIAL["data"],
        "rates": {
            "survival": {"family": "bernoulli", "response": "survived", **BY_SIZE},
            "seeds": {"family": "negative_binomial", "response": "seeds", **BY_SIZE},
        },
        "year_effects": {"structure": "independent"},
    }
)
CASES = ["usual", "few individuals", "tied sizes", "steep slope", "outlier"]


def records(case, plants=60):
    rng = np.random.default_rng(5)
    year = np.repeat(np.arange(6), [1, 2, 3, 7, 9, 12] if case == "few individuals" else plants)
    size = rng.normal(size=len(year))
    if case == "tied sizes":
        size = np.round(size) + 1e-13 * rng.integers(2, size=len(year))
    survived = rng.binomial(1, expit((12 if case == "steep slope" else 1) * size + rng.normal(0, 0.5, 6)[year]))
    seeds = rng.negative_binomial(3, 3 / (3 + np.exp(1 + 0.6 * size + rng.normal(0, 0.3, 6)[year])))
    if case == "outlier":
        size[0], survived[0] = 25.0, 0
    return pd.DataFrame({"year": year, "size": size, "survived": survived, "seeds": seeds})


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=60), st.integers(1, 8))
def test_the_rule_sums_polynomials_exactly(values, nodes):
    values = np.array(values)
    weights = 1.0 + np.arange(len(values)) % 3
    points, rule = gauss_rule(values, weights, nodes)
    assert len(points) <= nodes
    assert values.min() <= points.min() <= points.max() <= values.max()
    for degree in range(2 * nodes):
        assert rule @ (points / 3) ** degree == pytest.approx(weights @ (values / 3) ** degree, abs=1e-7)


@pytest.mark.parametrize("case", CASES)
def test_log_density_agrees(case):
    census = census_of(SPEC, records(case))
    compressed, exact = (
        stanli.Model(mir=translated(PROGRAMS / "vital_rates.stan"), data=lay_out(SPEC, census, exact=flag).data)
        for flag in (False, True)
    )
    # Unconstrained parameters are in rough posterior SDs, so these points are well dispersed.
    for point in np.random.default_rng(0).normal(0, 1.3, (30, exact.n_unconstrained)):
        assert compressed.log_prob_grad(point)[0] == pytest.approx(exact.log_prob_grad(point)[0], abs=0.02)


@pytest.mark.parametrize("case", CASES)
def test_posterior_agrees(case):
    census, sampling = census_of(SPEC, records(case)), Sampling(chains=2, warmup=200, draws=700, attempts=1)
    compressed, exact = (
        fit_rates(
            SPEC.rate_model(), census, FitSettings(seed, sampling, Stan(engine="embedded", likelihood=likelihood))
        )
        for seed, likelihood in enumerate(["compressed", "exact"], start=2 * SEED)
    )
    for key, draws in exact.parameters.values.items():
        # The share of one posterior below each quartile of the other, and its Monte Carlo error.
        sizes = [fit.tree["diagnostics"].sel(quantity=key) for fit in (compressed, exact)]
        error = np.sqrt(sum(0.25 / float(min(own["ess_bulk"], own["ess_tail"])) for own in sizes))
        shares = [np.mean(compressed.parameters[key] < quartile) for quartile in np.quantile(draws, [0.25, 0.5, 0.75])]
        assert shares == pytest.approx([0.25, 0.5, 0.75], abs=4 * error), key
        assert error < 0.08, key


def test_rows_do_not_grow_with_individuals_but_do_with_curvature():
    def rows(case, plants):
        return len(lay_out(SPEC, census_of(SPEC, records(case, plants))).rows["survival"].year)

    assert rows("usual", 6000) <= 1.5 * rows("usual", 60) < 100
    assert rows("steep slope", 60) > 2 * rows("usual", 60)
