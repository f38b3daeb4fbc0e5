"""Life histories whose log growth follows a chosen normal distribution (Rolph 2021, equation 2.5 and table 2.2).

The constraint confines the parameters to a thin shell. So the chain moves in log growth itself, in place of the seed
intercept, which then follows from the Euler-Lotka equation. With its Jacobian the target is unchanged.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from vitalaxes.aliases import Floats
from vitalaxes.inference.metropolis import SWEEP, Metropolis
from vitalaxes.inference.mixing import mixing
from vitalaxes.inference.stan.diagnostics import LARGEST_RHAT, SMALLEST_ESS
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.population.model import Population
from vitalaxes.population.plain import Year
from vitalaxes.progress import track
from vitalaxes.published.life_histories.renewal import lifetime_births
from vitalaxes.seeds import generator
from vitalaxes.spec.config import Replicates

ADAPTING_CHAINS, CHAINS, MOST_ROUNDS = 48, 4, 60
SWEEPS_TO_A_WANDER, WANDER = 10, 0.4
SECTIONS, MOST_SECTIONS, FURTHEST_SCORE = 8, 18, 8.0
# The mean and SD of log growth in each run.
TARGETS = [(0.0, sd) for sd in (0.01, 0.04, 0.07, 0.1, 0.2)] + [(mean, 0.1) for mean in (-0.5, -0.25, 0.25, 0.5)]
# Bounds, and the mean and SD of a normal prior where there is one.
PRIORS: dict[str, tuple[float, ...]] = {
    "growth.size": (0, 1),
    "growth.sd": (0.01, 0.5),
    "survival.size_0_5": (0, 10, 2, 2),
    "survival.intercept": (-10, 5, 0, 2),
    "maturing.size_0_5": (0, 10),
    "maturing.intercept": (-10, 5),
    "flowering.size_0_5": (0, 10),
    "flowering.intercept": (-10, 5),
    "seeds.size_0_5": (0, np.inf, 2, 2),
    "birth_size.sd": (0.01, 0.5),
    "establishment": (0, 1),
}
SEED_INTERCEPT = (2, 2)  # above 0
PARAMETERS = [*PRIORS, "growth.intercept", "seeds.intercept"]


def _from_scores(scores: Floats) -> dict[str, Floats]:
    """Each parameter has its prior when its score is standard normal."""
    values = {}
    for (key, (lower, upper, *normal)), share in zip(PRIORS.items(), ndtr(scores.T), strict=False):
        if normal:
            low, high = ndtr((np.array([lower, upper]) - normal[0]) / normal[1])
            values[key] = normal[0] + normal[1] * ndtri(np.minimum(low + share * (high - low), 1 - 1e-15))
        else:
            values[key] = lower + share * (upper - lower)
    return values | {"growth.intercept": 1 - values["growth.size"]}


def side_by_side(population: Population, values: dict[str, Floats]) -> Year:
    """One year of many life histories."""
    parameters = population.parameters.updated({key: np.asarray(value)[None] for key, value in values.items()})
    numbers = np.ones((len(population.start()), len(values["growth.sd"])))
    return Year(replace(population, parameters=parameters), 0, {}, numbers)


class Target:
    def __init__(self, population: Population, mean: float, sd: float) -> None:
        self.population, self.mean, self.sd = population, mean, sd
        self.rates = [population.resolve(text) for text in ("lives", "maturing", "recruits", "growth")]

    def values(self, scores: Floats) -> tuple[dict[str, Floats], Floats]:
        """The parameters, and the mean age of parents. Newborns are all alike, so one equation gives growth."""
        values, mesh = _from_scores(scores), self.population.mesh
        year = side_by_side(self.population, values | {"seeds.intercept": np.zeros(len(scores))})
        lives, maturing, recruits, mean = map(year.value, self.rates)
        log_growth, count = self.mean + self.sd * scores[:, -1], len(scores)
        born = mesh.normal(np.zeros(count), values["birth_size.sd"])
        # The mature are everyone less the immature, and the two are worked out side by side.
        staying, born = (np.hstack([own, own * (1 - maturing)]) for own in (lives / np.exp(log_growth), born))
        mean, sd, recruits = (np.concatenate([own, own], axis=-1) for own in (mean, values["growth.sd"], recruits))
        sums = lifetime_births(mesh.sizes, mean, sd, staying, born, recruits)
        births, aged_births = sums[:, :count] - sums[:, count:]
        possible = (births > 0) & (aged_births > 0)  # not where survivors alone grow faster than the population
        with np.errstate(all="ignore"):
            intercept = np.where(possible, log_growth - np.log(births), -1.0)
            return values | {"seeds.intercept": intercept, "log_growth": log_growth}, aged_births / births

    def __call__(self, scores: Floats) -> Floats:
        values, age = self.values(scores)
        intercept = values["seeds.intercept"]
        prior = -0.5 * (np.sum(scores**2, axis=1) + ((intercept - SEED_INTERCEPT[0]) / SEED_INTERCEPT[1]) ** 2)
        return np.where(intercept > 0, prior + np.log(np.where(intercept > 0, age, 1.0)), -np.inf)


def wander(target: Target, sampler: Metropolis, rng: np.random.Generator) -> None:
    """A random-walk step in the seed intercept itself, and the other parameters.

    Where sizes that hardly anyone reaches outlive the rest, growth is all but fixed by their survival. In log growth
    that is a spike, which can hold a chain for good. In the seed intercept it is ordinary ground.
    """
    values, age = target.values(sampler.here)
    there, chains = sampler.here + WANDER * rng.standard_normal(sampler.here.shape), np.arange(len(age))
    wanted = values["seeds.intercept"] + WANDER * SEED_INTERCEPT[1] * rng.standard_normal(len(age))
    bracket, gap = np.tile([[-FURTHEST_SCORE], [FURTHEST_SCORE]], len(age)), np.inf
    for _ in range(MOST_SECTIONS):  # the intercept rises with growth
        grid, tried = np.linspace(bracket[0], bracket[1], SECTIONS + 1), np.tile(there, (SECTIONS, 1))
        tried[:, -1] = grid[1:].ravel()
        excess = target.values(tried)[0]["seeds.intercept"].reshape(SECTIONS, -1) - wanted
        first = (excess >= 0).argmax(axis=0)
        bracket, gap = grid[[first, first + 1], chains], excess[first, chains]
        if ((gap < 1e-4) | (wanted <= 0)).all():
            break
    there[:, -1] = bracket[1]
    found = (wanted > 0) & (gap >= 0) & (gap < 1e-4)
    jacobians = np.log(age) - np.log(np.where(found, target.values(there)[1], 1.0))
    sampler.consider(there, np.where(found, target(there), -np.inf), jacobians)


def _start(target: Target, rng: np.random.Generator) -> Floats:
    found = np.empty((0, len(PRIORS) + 1))
    while len(found) < ADAPTING_CHAINS:
        tried = rng.standard_normal((ADAPTING_CHAINS, found.shape[1]))
        found = np.vstack([found, tried[np.isfinite(target(tried))]])
    return found[:ADAPTING_CHAINS]


def sample(inputs: Inputs, counts: Replicates) -> Results:
    population, kept, checks = Population.build(inputs.study), [], []
    for mean, sd in track(TARGETS, "life histories"):
        target, rng = Target(population, mean, sd), generator(inputs.seed, str(mean), str(sd))
        sampler, sweeps = Metropolis(target, _start(target, rng), rng), counts.metropolis_steps // SWEEP
        sampler.adapt(max(2, sweeps // 40), CHAINS)
        chains = np.empty((CHAINS, 0, len(PRIORS) + 1))
        for _ in range(MOST_ROUNDS):
            parts = [chains]
            for stretch in np.array_split(np.arange(sweeps), -(-sweeps // SWEEPS_TO_A_WANDER)):
                parts.append(sampler.run(len(stretch)))
                wander(target, sampler, rng)
            chains = np.concatenate(parts, axis=1)
            by_dimension = np.ascontiguousarray(np.moveaxis(chains[:, ::2], 2, 0))
            measures = mixing(by_dimension)
            rhat, ess = measures["rhat"].max(), measures["ess_bulk"].min()
            if converged := rhat < LARGEST_RHAT and ess >= SMALLEST_ESS:
                break
        labels = {"target_mean": mean, "target_sd": sd}
        checks.append(labels | {"steps": chains.shape[1], "rhat": rhat, "ess_bulk": ess})
        if not converged:
            inputs.failures.append(f"life histories at {mean:g} +- {sd:g} (R-hat {rhat:.3f}, bulk ESS {ess:.0f})")
        pooled = chains.reshape(-1, chains.shape[2])
        thinned = pooled[np.linspace(0, len(pooled) - 1, counts.life_histories).astype(int)]
        kept.append(pd.DataFrame(labels | target.values(thinned)[0]))
    return {"strategies": pd.concat(kept, ignore_index=True), "sampler_diagnostics": pd.DataFrame(checks)}
