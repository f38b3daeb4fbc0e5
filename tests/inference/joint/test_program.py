"""The whole Stan program against the same model written out by hand.

The sampler's space is heavily transformed. Its density must equal the plain posterior times the Jacobian of
that transformation, up to a constant; the Jacobian is found here by finite differences.
"""

import numpy as np
import pandas as pd
import pytest
import stanli
from examples import BY_SIZE, PERENNIAL, census_of, perennial_records, study
from plain_densities import FAMILIES, at_points, log_density
from scipy import stats

from vitalaxes.inference.joint.fit import label_draws
from vitalaxes.inference.joint.stan_data import lay_out
from vitalaxes.inference.stan.embedded import translated
from vitalaxes.inference.stan.programs import PROGRAMS


def plain_log_posterior(spec, census, priors, draw):
    total = 0.0
    for key, (kind, first, second) in priors.items():
        if kind == "exponential":
            rate = key.removesuffix(".total_year_sd")
            parts = [draw[name].item() for name in draw if name.startswith((f"{rate}.loading", f"{rate}.year_sd"))]
            length = np.linalg.norm(parts)
            total += stats.expon.logpdf(length, scale=first) - (len(parts) - 1) * np.log(length)
            continue
        laws = {
            "normal": stats.norm(first, second),
            "uniform": stats.uniform(first, second - first),
            "lognormal": stats.lognorm(second, scale=np.exp(min(first, 9))),
        }
        total += laws[kind].logpdf(draw[key].item())
    rates = spec.varying
    if rates:
        sds, correlation = np.array([draw[f"{rate}.year_sd"].item() for rate in rates]), np.eye(len(rates))
        for pair in spec.pairs:
            i, j = map(rates.index, pair)
            correlation[i, j] = correlation[j, i] = draw["correlation.{}.{}".format(*pair)]
        total += (spec.year_effects.correlation_shape - 1) * np.linalg.slogdet(correlation)[1]
        covariance, mean = correlation * np.outer(sds, sds), np.zeros((len(census.years), len(rates)))
        for key, axis in spec.axes.items():
            loading = np.array([float(draw.get(f"{rate}.loading.{key}", 0)) for rate in rates])
            covariance += np.outer(loading, loading)
            for driver in axis.drivers:
                mean += np.outer(draw[f"{key}.{driver}"].item() * census.covariates[driver], loading)
        covariance = np.kron(np.eye(len(census.years)), covariance)
        for key in spec.autocorrelated:
            loading = np.array([float(draw.get(f"{rate}.loading.{key}", 0)) for rate in rates])
            rho, lags = draw[f"{key}.autocorrelation"].item(), np.abs(np.subtract.outer(census.years, census.years))
            covariance += np.kron(rho**lags * (lags > 0), np.outer(loading, loading))
            total += stats.beta(2, 2, -1, 2).logpdf(rho)
        total += stats.multivariate_normal(cov=covariance).logpdf((draw["year_effect"].to_numpy().T - mean).ravel())
    for key, rate in spec.fitted.items():
        rows = census.rates[key]
        predictor = draw[f"{key}.intercept"].item() + float(draw.get(f"{key}.size", 0)) * rows.size
        if rate.year_effect:
            predictor = predictor + draw["year_effect"].sel(rate=key).to_numpy()[rows.year]
        spread = float(draw.get(f"{key}.{rate.spread}", 0))
        total += log_density(rate.family, rate.zero_truncated, predictor, spread, rows.response, rows.trials).sum()
    return total


def gaps(spec, rows, *, exact):
    census = census_of(spec, rows)
    problem = lay_out(spec, census, exact=exact)
    model = stanli.Model(mir=translated(PROGRAMS / "vital_rates.stan"), data=problem.data)
    rng, n, step = np.random.default_rng(0), model.n_unconstrained, 1e-5
    free = [
        *spec.estimated,
        *("correlation.{}.{}".format(*pair) for pair in spec.pairs),
        *(f"{axis}.autocorrelation" for axis in spec.autocorrelated),
        *["year_effect"] * bool(spec.varying),
    ]
    found = []
    for _ in range(3):
        point = rng.normal(0, 0.8, n)
        points = point + step * np.vstack([np.zeros(n), np.eye(n), -np.eye(n)])
        draws = label_draws(spec, census, problem, at_points(model, points), rng).isel(draw=0)
        natural = np.hstack([draws[key].to_numpy().reshape(len(points), -1) for key in free])
        log_jacobian = np.linalg.slogdet((natural[1 : n + 1] - natural[n + 1 :]) / (2 * step))[1]
        plain = plain_log_posterior(spec, census, problem.priors, draws.isel(chain=0))
        found.append(model.log_prob_grad(point)[0] - plain - log_jacobian)
    return found


STRUCTURES = {
    "one driven axis": {},
    "two axes and a pair": {
        "year_effects": {
            "axes": {"second": {"drivers": ["quality"]}},
            "correlated": [["recruits", "survival"]],
            "correlation_shape": 2,
        }
    },
    "runs of years": {"year_effects": {"axes": {"quality": {"autocorrelation": "estimated"}}}},
    "runs in a second axis": {"year_effects": {"axes": {"second": {"autocorrelation": "estimated"}}}},
    "unstructured": {"year_effects": {"structure": "unstructured", "correlation_shape": 1.5, "axes": None}},
    "wide priors": {"year_effects": {"prior": "wide"}},
    "independent": {"year_effects": {"structure": "independent", "axes": None}},
    "a pair and no axis": {
        "year_effects": {"structure": "independent", "axes": None, "correlated": [["growth", "survival"]]}
    },
    "tied to the axis": {"rates": {"growth": {"axis_share": 0.3}}},
    "no year effects": {"rates": {key: {"year_effect": False} for key in PERENNIAL["rates"]}},
    "informative priors": {
        "priors": {
            "growth.loading.quality": "normal(0.1, 0.05)",
            "survival.year_sd": "lognormal(-1, 0.5)",
            "recruits.year_sd": "uniform(0.1, 0.6)",
            "growth.year_sd": "uniform(0, 0.1)",
            "survival.size": "uniform(0, 0.7)",
            "survival.intercept": "normal(-1, 0.3)",
        }
    },
}


@pytest.mark.parametrize("structure", STRUCTURES)
def test_every_structure_of_year_effects(structure):
    rows = perennial_records(years=5, plants=25)
    rows.loc[rows["year"] == 2002, "next_size"] = np.nan  # a rate may miss a year
    rows.loc[rows["year"] == 2004, "year"] = 2006  # and so may the census
    assert np.ptp(gaps(study(PERENNIAL, STRUCTURES[structure]), rows, exact=True)) < 1e-4


@pytest.mark.parametrize(("family", "truncated"), FAMILIES)
@pytest.mark.parametrize("exact", [True, False])
def test_every_family(family, truncated, exact):
    rng = np.random.default_rng(2)
    rows = pd.DataFrame({"year": np.repeat([1999, 2001, 2010], 40), "size": rng.normal(size=120), "trials": 30})
    rows["y"] = (
        rng.binomial(1, 0.5, 120)
        if family == "bernoulli"
        else np.minimum(truncated + rng.negative_binomial(3, 0.6, 120), 30)
    )
    rate = {"family": family, "zero_truncated": truncated, "response": "y", **BY_SIZE}
    rate |= {"trials": "trials"} if family == "binomial" else {}
    spec = study({"data": PERENNIAL["data"], "rates": {"vital": rate}})
    assert np.ptp(gaps(spec, rows, exact=exact)) < (1e-4 if exact else 0.02)
