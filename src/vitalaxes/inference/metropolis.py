"""Adaptive Metropolis (Haario et al. 2001), for a density that has no gradient and is cheap to evaluate in batches.

Each sweep is one random-walk step and some independent proposals from a mixture of Student t distributions
(Giordani and Kohn 2010). Both adapt to the history of many short chains, and are then held fixed. The last
parameter also takes steps of every length, which lets a chain out of a narrow ridge in it.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from vitalaxes.aliases import Floats

FREEDOM, COMPONENTS, INDEPENDENT, NUDGES = 10, 6, 7, 2
SWEEP = INDEPENDENT + 1


class Metropolis:
    """The parameters should be on the scale of a standard normal. `start` has a row for each chain."""

    def __init__(self, density: Callable[[Floats], Floats], start: Floats, rng: np.random.Generator) -> None:
        self.density, self.rng, self.width = density, rng, start.shape[1]
        self.here, self.height = start, density(start)
        self.walk: Any = np.eye(self.width)
        self.weights, self.centres, self.factors = np.ones(1), np.zeros((1, self.width)), self.walk[None]

    def _proposal_density(self, points: Floats) -> Floats:
        scores = (points - self.centres[:, None]) @ np.linalg.inv(self.factors).mT
        heights = -0.5 * (FREEDOM + self.width) * np.log1p((scores**2).sum(axis=2) / FREEDOM)
        return logsumexp(heights - np.linalg.slogdet(self.factors)[1][:, None], axis=0, b=self.weights[:, None])

    def consider(self, there: Floats, height: Floats, balance: Floats) -> NDArray[np.bool_]:
        """One step for each chain. `balance` is the log of the chance of proposing the reverse over this."""
        accept = np.log(self.rng.random(len(there))) < height - self.height + balance
        self.here, self.height = np.where(accept[:, None], there, self.here), np.where(accept, height, self.height)
        return accept

    def run(self, sweeps: int) -> Floats:
        """(chain, step, dimension)."""
        chains, history = len(self.here), []
        for _ in range(sweeps):
            for _ in range(NUDGES):
                lengths = 10 ** self.rng.uniform(-3, 0, chains) * self.rng.standard_normal(chains)
                nudged = self.here + np.outer(lengths, np.eye(self.width)[-1])
                self.consider(nudged, self.density(nudged), np.zeros(chains))
            count = chains * INDEPENDENT
            part = self.rng.choice(len(self.weights), count, p=self.weights)
            jumps = np.einsum("nij,nj->ni", self.factors[part], self.rng.standard_normal((count, self.width)))
            fresh = self.centres[part] + jumps * np.sqrt(FREEDOM / self.rng.chisquare(FREEDOM, (count, 1)))
            walked = self.here + self.rng.standard_normal(self.here.shape) @ self.walk.T * 2.38 / np.sqrt(self.width)
            points = np.vstack([walked, fresh]).reshape(SWEEP, chains, -1)
            heights = self.density(points.reshape(-1, self.width)).reshape(SWEEP, chains)
            self.consider(points[0], heights[0], np.zeros(chains))
            history.append(self.here)
            now, *chances = self._proposal_density(np.vstack([self.here, fresh])).reshape(SWEEP, chains)
            for there, height, chance in zip(points[1:], heights[1:], chances, strict=True):
                now = np.where(self.consider(there, height, now - chance), chance, now)
                history.append(self.here)
        return np.swapaxes(history, 0, 1)

    def adapt(self, sweeps: int, chains_kept: int, rounds: int = 3) -> None:
        from sklearn.exceptions import ConvergenceWarning  # slow to import
        from sklearn.mixture import GaussianMixture

        for number in range(rounds):
            history = self.run(sweeps)[:, ::2].reshape(-1, self.width)
            components = 1 + (COMPONENTS - 1) * number // (rounds - 1)
            mixture = GaussianMixture(components, reg_covar=0.02, tol=0.01, random_state=0)
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # any mixture can propose
                mixture.fit(history)
            self.weights, self.centres = mixture.weights_, mixture.means_
            self.factors = np.linalg.cholesky(mixture.covariances_)
            self.walk = np.linalg.cholesky(np.cov(history.T) + 1e-6 * np.eye(self.width))
        self.here, self.height = self.here[:chains_kept], self.height[:chains_kept]
