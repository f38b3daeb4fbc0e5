"""Replace the individuals of each year by a few weighted rows with the same likelihood.

Gaussian rates reduce exactly, by a QR decomposition. For the others the likelihood is a sum over
individuals of a smooth function of size, so a Gauss rule built on the year's own sizes gives it
(Golub and Welsch 1969). Nodes are added until the error is below a tolerance.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh_tridiagonal

from vitalaxes.aliases import Floats
from vitalaxes.data.observations import Census
from vitalaxes.inference.pilot import Pilot
from vitalaxes.rates.families import log_likelihood
from vitalaxes.spec.vital_rate import Rate

NODE_COUNTS = (3, 4, 5, 6, 8, 10, 13, 17, 22, 30)
LOG_DENSITY_TOLERANCE = 0.01
STANDARD_ERRORS_CHECKED = 4.0


@dataclass(frozen=True)
class Rows:
    """See functions/likelihoods.stan. `nodes` is None where the rows are exact."""

    design: Floats
    year: NDArray[np.intp]
    count: Floats
    response: Floats
    leftover_squares: float = 0.0
    nodes: int | None = None
    error: float = field(default=0.0, compare=False)


def gauss_rule(values: Floats, weights: Floats, nodes: int | None) -> tuple[Floats, Floats]:
    """Points and weights that sum polynomials up to degree 2 x nodes - 1 as the weighted values do."""
    values, position = np.unique(values[weights > 0], return_inverse=True)
    weights = np.bincount(position, weights[weights > 0]).astype(float)
    if nodes is None or len(values) <= nodes:
        return values, weights
    centre, scale = values.mean(), np.ptp(values)
    standard = (values - centre) / scale
    basis = [np.sqrt(weights / weights.sum())]
    diagonal, beside = [], []
    for _ in range(nodes):
        vector = standard * basis[-1]
        diagonal.append(vector @ basis[-1])
        earlier = np.array(basis)
        for _ in range(2):  # one pass of Gram-Schmidt is not enough when sizes nearly tie
            vector = vector - (earlier @ vector) @ earlier
        if (length := np.linalg.norm(vector)) < 1e-10:
            break
        beside.append(length)
        basis.append(vector / length)
    points, vectors = eigh_tridiagonal(np.array(diagonal), np.array(beside[: len(diagonal) - 1]))
    return np.clip(centre + scale * points, values[0], values[-1]), weights.sum() * vectors[0] ** 2


def compress(key: str, rate: Rate, census: Census, pilot: Pilot, *, exact: bool = False) -> Rows:
    if rate.family == "gaussian":
        return _gaussian_rows(key, rate, census)
    if not exact:
        trials = list(_trial_parameters(pilot))
        observed = census.rates[key]
        design = census.design(rate.design, observed.year, observed.size)
        individuals = Rows(design, observed.year, observed.trials, observed.response)
        reference = np.array([_curved_part(rate, individuals, *trial) for trial in trials])
        for nodes in NODE_COUNTS:
            rows = _weighted_rows(key, rate, census, nodes)
            errors = np.array([_curved_part(rate, rows, *trial) for trial in trials]) - reference
            if (error := float(np.abs(errors).max())) < LOG_DENSITY_TOLERANCE:
                return Rows(rows.design, rows.year, rows.count, rows.response, nodes=nodes, error=error)
    return _weighted_rows(key, rate, census, None)


def _groups(*keys: NDArray) -> list[NDArray[np.intp]]:
    order = np.lexsort(keys[::-1])
    changes = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    return np.split(order, np.flatnonzero(changes) + 1)


def _gaussian_rows(key: str, rate: Rate, census: Census) -> Rows:
    observed = census.rates[key]
    joined = np.column_stack([census.design(rate.design, observed.year, observed.size), observed.response])
    n_terms = joined.shape[1] - 1
    blocks, years, leftover = [], [], 0.0
    for group in _groups(observed.year):
        triangle = np.asarray(np.linalg.qr(joined[group], mode="r"))
        blocks.append(triangle[:n_terms])
        years += [observed.year[group[0]]] * len(blocks[-1])
        leftover += float(np.sum(triangle[n_terms:] ** 2))
    rows = np.concatenate(blocks)
    return Rows(rows[:, :-1], np.array(years), np.ones(len(rows)), rows[:, -1], leftover)


def _weighted_rows(key: str, rate: Rate, census: Census, nodes: int | None) -> Rows:
    observed = census.rates[key]
    by_response = rate.family == "poisson_lognormal"
    blocks = []
    for group in _groups(observed.year, *([observed.response] if by_response else [])):
        year, response = observed.year[group[0]], observed.response[group]
        size, count = gauss_rule(observed.size[group], observed.trials[group], nodes)
        blocks.append(np.broadcast_arrays(year, size, count, response[0] if by_response else 0.0))
        if rate.family == "negative_binomial":
            size, total = gauss_rule(observed.size[group], response, nodes)
            blocks.append(np.broadcast_arrays(year, size, 0.0, total))
    years, sizes, counts, responses = (np.concatenate(column) for column in zip(*blocks, strict=True))
    return Rows(census.design(rate.design, years, sizes), years, counts, responses)


def _trial_parameters(pilot: Pilot) -> Iterator[tuple[Floats, Floats, float]]:
    """The pilot estimate, and points further from it than the sampler is likely to go."""
    yield pilot.coefficients, pilot.year_effects, pilot.spread
    for direction in pilot.covariance / np.sqrt(np.diag(pilot.covariance))[:, None]:
        for sign in (-1, 1):
            yield pilot.coefficients + sign * STANDARD_ERRORS_CHECKED * direction, pilot.year_effects, pilot.spread


def _curved_part(rate: Rate, rows: Rows, coefficients: Floats, year_effects: Floats, spread: float) -> float:
    """The part of the log likelihood that the Gauss rule approximates."""
    return float(curved_terms(rate, rows, rows.design @ coefficients + year_effects[rows.year], spread).sum())


def curved_terms(rate: Rate, rows: Rows, predictor: Floats, spread: float | Floats) -> Floats:
    """Each row's share of it. The rows lie along the predictor's last axis."""
    response = np.broadcast_to(rows.response * (rate.family == "poisson_lognormal"), predictor.shape).ravel()
    spreads = np.broadcast_to(spread, predictor.shape).ravel() if np.ndim(spread) else spread
    each = log_likelihood(rate, predictor.ravel(), spreads, response, np.ones(predictor.size)).reshape(predictor.shape)
    if rate.family == "negative_binomial":
        return rows.count * each - rows.response * np.logaddexp(0, predictor - np.log(spread))
    return rows.count * each
