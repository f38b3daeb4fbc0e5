import numpy as np
import pytest
from examples import PERENNIAL, PERENNIAL_TRUTH, census_of, perennial_records, study
from scipy import stats
from scipy.special import expit, logsumexp

from vitalaxes.inference.joint.year_likelihood import YearLikelihood
from vitalaxes.inference.log_scores import bridge, log_mean
from vitalaxes.rates.parameters import Parameters


@pytest.mark.parametrize("family", ["poisson", "negative_binomial"])
def test_a_years_likelihood_is_the_plain_integral_over_its_effects(family):
    rows, truth = perennial_records(years=4, plants=25), PERENNIAL_TRUTH | {"recruits.dispersion": 2.0}
    model = study(PERENNIAL, {"rates": {"recruits": {"family": family}}})
    likelihood = YearLikelihood(model, census_of(model, rows))
    ours = likelihood(Parameters.given(truth), np.arange(4))[0]
    assert likelihood(Parameters.given(truth), np.array([2]))[0] == pytest.approx(ours[2], abs=0.01)
    axis, own = np.linspace(-6, 6, 121), np.linspace(-6, 6, 121)

    def plain(year):
        """Given the axis, the rates' own effects are independent, so a grid of two dimensions serves."""
        total = stats.norm.logpdf(axis) + np.log(0.1)
        quality = truth["quality.rain"] * year["rain"].iloc[0] + axis
        for rate, column in {"survival": "survived", "growth": "next_size", "recruits": "recruits"}.items():
            seen = year.dropna(subset=column)
            effect = truth[f"{rate}.loading.quality"] * quality[:, None] + truth[f"{rate}.year_sd"] * own
            link = truth[f"{rate}.intercept"] + truth[f"{rate}.size"] * seen["size"].to_numpy() + effect[..., None]
            if rate == "survival":
                each = stats.bernoulli.logpmf(seen[column], expit(link))
            elif rate == "growth":
                each = stats.norm.logpdf(seen[column], link, truth["growth.sd"])
            elif family == "poisson":
                each = stats.poisson.logpmf(seen[column], np.exp(link))
            else:
                each = stats.nbinom.logpmf(seen[column], 2, 2 / (2 + np.exp(link)))
            total += logsumexp(each.sum(axis=2) + stats.norm.logpdf(own) + np.log(0.1), axis=1)
        return logsumexp(total) + stats.norm.logpdf(year["recruit_size"].dropna(), 1.0, 0.35).sum()

    assert ours == pytest.approx([plain(year) for _, year in rows.groupby("year")], abs=0.03)


@pytest.mark.parametrize("repeats", [1, 10])
def test_the_error_of_a_years_score_is_its_spread_between_runs(repeats):
    """A chain that stays put for ten draws holds a tenth of the information."""
    rng, weights = np.random.default_rng(1), np.full(2000, -np.log(2000))
    runs = [log_mean(np.repeat(rng.normal(-20, 0.7, 2000 // repeats), repeats), weights) for _ in range(300)]
    means, errors = np.transpose([(run.value, run.error) for run in runs])
    assert means.mean() == pytest.approx(-20 + 0.7**2 / 2, abs=0.02)
    assert errors.mean() == pytest.approx(means.std(), rel=0.15)


def test_the_bridge_scores_an_outlying_year_where_either_fit_alone_is_far_out():
    """A normal mean: the other years give N(0, 1), and this one is 5 with an SD of 0.7."""
    rng, variance = np.random.default_rng(1), 1 / (1 + 0.7**-2)
    exact, runs = stats.norm.logpdf(5, 0, np.hypot(1, 0.7)), []
    for _ in range(100):
        with_year = stats.norm.logpdf(5, rng.normal(5 * variance / 0.49, variance**0.5, 4000), 0.7)
        without = stats.norm.logpdf(5, rng.normal(0, 1, 2000), 0.7)
        alone = np.log(4000) - logsumexp(-with_year), logsumexp(without) - np.log(2000)
        score = bridge(with_year, without)
        runs.append([score.value, score.error, *alone])
    scores, errors, *alone = np.transpose(runs)
    assert scores.mean() == pytest.approx(exact, abs=4 * scores.std() / 10)
    assert errors.mean() == pytest.approx(scores.std(), rel=0.25)
    assert all(np.sqrt(np.mean((own - exact) ** 2)) > 4 * scores.std() for own in alone)


@pytest.mark.parametrize("family", ["poisson", "negative_binomial", "poisson_lognormal"])
def test_draws_taken_together_have_the_likelihoods_that_they_have_alone(family):
    model, rng = study(PERENNIAL, {"rates": {"recruits": {"family": family}}}), np.random.default_rng(1)
    likelihood = YearLikelihood(model, census_of(model, perennial_records(years=4, plants=25)))
    truth = PERENNIAL_TRUTH | {"recruits.dispersion": 2.0, "recruits.sd": 0.5}
    draws = Parameters({key: value * rng.uniform(0.8, 1.2, 5) for key, value in truth.items()})
    alone = [likelihood(draws.take([draw]), np.arange(4))[0] for draw in range(5)]
    np.testing.assert_allclose(likelihood(draws, np.arange(4)), alone, atol=0.01)
