"""The drift that Stan integrates out, against dense normal mixtures written by hand."""

import numpy as np
import pytest
from plain_densities import drift_mixture
from scipy import stats
from scipy.special import softmax

from vitalaxes.inference.joint.drift import DriftPrior

YEARS = np.array([2000, 2001, 2002, 2005, 2006, 2007])
COVARIANCE = np.array([[0.09, 0.03], [0.03, 0.04]])
EFFECTS = np.array([[0.5, 0.4, 0.1, -0.2, -0.3, -0.6], [0.1, -0.2, 0.3, 0.0, -0.1, 0.1]])


def test_drawn_drift_has_the_mean_and_variance_of_its_posterior():
    noise, parts = np.kron(COVARIANCE, np.eye(len(YEARS))), drift_mixture(YEARS, COVARIANCE)
    heights = [
        np.log(weight) + stats.multivariate_normal(cov=noise + own).logpdf(EFFECTS.ravel()) for weight, own in parts
    ]
    mean, squares = 0, 0
    for chance, (_, own) in zip(softmax(heights), parts, strict=True):
        gain = own @ np.linalg.inv(noise + own)
        centre = gain @ EFFECTS.ravel()
        mean, squares = mean + chance * centre, squares + chance * (centre**2 + np.diag(own - gain @ own))
    draws = 40_000
    drawn = DriftPrior.over(YEARS, 2).draw(
        np.tile(EFFECTS, (draws, 1, 1)), np.tile(COVARIANCE, (draws, 1, 1)), np.random.default_rng(1)
    )
    assert drawn.mean(axis=0).ravel() == pytest.approx(mean, abs=0.005)
    assert drawn.std(axis=0).ravel() == pytest.approx(np.sqrt(squares - mean**2), abs=0.005)
    assert np.mean(~drawn.any(axis=(1, 2))) == pytest.approx(softmax(heights)[0], abs=0.01)
    assert drawn.sum(axis=2) == pytest.approx(0, abs=1e-9)
