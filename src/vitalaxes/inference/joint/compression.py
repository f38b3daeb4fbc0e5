"""Replace the individuals of each year by a few weighted rows with the same likelihood.

Gaussian rates with one SD reduce exactly, by a QR decomposition. For the others the likelihood is a sum over
individuals of a smooth function of size, so a Gauss rule built on the year's own sizes gives it
(Golub and Welsch 1969). Nodes are added until the error is below a tolerance. A year is taken apart by its places and
covariates. Heavy tails and skew have no such summary, so only their equal rows are merged.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from vitalaxes.aliases import Floats
from vitalaxes.inference.design import Design, Slots
from vitalaxes.inference.joint.gauss_rules import gauss_rule, lagrange_basis
from vitalaxes.inference.pilot import Pilot
from vitalaxes.inference.shape_fit import part_predictors
from vitalaxes.rates.families import is_probability, log_likelihood, spread_from
from vitalaxes.rates.sizes import LOG_ROOT_TWO_PI, log_density
from vitalaxes.spec.vital_rate import Rate

NODE_COUNTS = (3, 4, 5, 6, 8, 10, 13, 17, 22, 30)
LOG_DENSITY_TOLERANCE = 0.01
STANDARD_ERRORS_CHECKED = 4.0
FEWEST_IN_A_CELL = 4  # on average; with fewer, as when each has its own covariate, the individuals are the rows


@dataclass(frozen=True)
class Rows:
    """See functions/likelihoods.stan and size_likelihoods.stan. `nodes` is None where the rows are exact."""

    design: Floats
    year: NDArray[np.intp]
    count: Floats
    response: Floats
    slots: Slots
    shape: list[Floats] = field(default_factory=list)
    sums: Floats | None = (
        None  # (row, 2): of residuals from `response` and their squares; or of a gamma's values and logs
    )
    leftover_squares: float = 0.0
    nodes: int | None = None
    error: float = field(default=0.0, compare=False)

    def subset(self, kept: NDArray[np.intp]) -> "Rows":
        slots, sums = (self.slots[0][kept], self.slots[1][kept]), None if self.sums is None else self.sums[kept]
        columns = self.design[kept], self.year[kept], self.count[kept], self.response[kept]
        return Rows(*columns, slots, [part[kept] for part in self.shape], sums)


def is_linear(rate: Rate) -> bool:
    """Whether it is a normal with one SD, of the response or its log."""
    return rate.family in ("gaussian", "lognormal") and not rate.shape


def compress(pilot: Pilot, *, exact: bool = False) -> Rows:
    return _linear_rows(pilot.design) if is_linear(pilot.design.rate) else quadrature(pilot, exact=exact)


def quadrature(pilot: Pilot, *, exact: bool = False) -> Rows:
    """Rows that each stand for individuals of one size."""
    design, observed = pilot.design, pilot.design.observed
    if design.rate.family in ("student_t", "johnson_su"):
        table = np.column_stack([*_cell_keys(design), observed.size, observed.response])
        _, first, count = np.unique(table, axis=0, return_index=True, return_counts=True)
        return _rows_at(design, first, observed.size[first], count.astype(float), observed.response[first])
    keys = [*_cell_keys(design), *[observed.response] * (design.rate.family == "poisson_lognormal")]
    cells, individuals = _groups(*keys), _individual_rows(pilot)
    if observed.covariates and len(cells) > len(observed.year) / FEWEST_IN_A_CELL:
        return individuals
    summarise = partial(_moment_rows, pilot, individuals) if design.rate.is_size else partial(_weighted_rows, design)
    if exact:
        return summarise(cells, None)
    trials = list(_trial_parameters(pilot))
    reference = np.array([_curved_part(pilot, individuals, *trial) for trial in trials])

    def fewest(cells: list[NDArray[np.intp]]) -> Rows:
        for nodes in NODE_COUNTS:
            rows = summarise(cells, nodes)
            errors = np.array([_curved_part(pilot, rows, *trial) for trial in trials]) - reference
            if (error := float(np.abs(errors).max())) < LOG_DENSITY_TOLERANCE:
                return replace(rows, nodes=nodes, error=error)
        return summarise(cells, None)

    # A rule converges slowly across a corner or a knot, so it may pay to have one on either side.
    breaks = dict.fromkeys([(), design.corners, tuple(sorted({*design.corners, *design.knots}))])
    options = (fewest(_groups(*keys, np.searchsorted(own, observed.size))) for own in breaks)
    return min(options, key=lambda rows: len(rows.year))


def _cell_keys(design: Design) -> list[NDArray]:
    """Among rows that share all these, the predictors depend on size alone."""
    return [design.observed.year, *design.observed_slots[0].T, *design.observed.covariates.values()]


def _groups(*keys: NDArray) -> list[NDArray[np.intp]]:
    order = np.lexsort(keys[::-1])
    changes = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    return np.split(order, np.flatnonzero(changes) + 1)


def _on_link_scale(design: Design) -> Floats:
    return np.log(design.observed.response) if design.rate.family == "lognormal" else design.observed.response


def _linear_rows(design: Design) -> Rows:
    observed, (index, values) = design.observed, design.observed_slots
    joined = np.column_stack([design.fixed(observed), values, _on_link_scale(design)])
    columns, blocks, examples, leftover = joined.shape[1] - 1, [], [], 0.0
    for group in _groups(observed.year, *index.T):
        triangle = np.asarray(np.linalg.qr(joined[group], mode="r"))
        rank = columns
        if index.size:  # a group's column repeats the intercept, so fewer rows will do
            rotation, weights, _ = np.linalg.svd(triangle[:, :-1] / np.abs(joined[group, :-1]).max(axis=0).clip(1e-300))
            triangle, rank = rotation.T @ triangle, int(np.sum(weights > 1e-10 * weights[0]))
        blocks.append(triangle[:rank])
        examples += [group[0]] * len(blocks[-1])
        leftover += float(np.sum(triangle[rank:] ** 2))
    rows, terms = np.concatenate(blocks), len(design.terms)
    slots, year = (index[examples], rows[:, terms:-1]), observed.year[examples]
    return Rows(rows[:, :terms], year, np.ones(len(rows)), rows[:, -1], slots, leftover_squares=leftover)


def _rows_at(design: Design, examples: Any, size: Floats, count: Floats, response: Floats) -> Rows:
    """Each like one of the records, but for its size."""
    like = replace(design.observed.subset(examples), size=size)
    return Rows(design.fixed(like), like.year, count, response, design.slots(like), design.shape(like))


def _predictor(pilot: Pilot, rows: Rows, coefficients: Floats) -> Floats:
    index, values = rows.slots
    return rows.design @ coefficients + pilot.year_effects[rows.year] + np.sum(values * pilot.effects[index], axis=1)


def _individual_rows(pilot: Pilot) -> Rows:
    design, observed = pilot.design, pilot.design.observed
    rows = _rows_at(design, slice(None), observed.size, observed.trials, observed.response)
    if not design.rate.is_size:
        return rows
    centre = _predictor(pilot, rows, pilot.coefficients)
    residual = _on_link_scale(design) - centre
    gamma = design.rate.family == "gamma"
    sums = [observed.response, np.log(observed.response)] if gamma else [residual, residual**2]
    return replace(rows, response=centre, sums=np.column_stack(sums))


def _weighted_rows(design: Design, cells: list[NDArray[np.intp]], nodes: int | None) -> Rows:
    observed, family, blocks = design.observed, design.rate.family, []
    for group in cells:
        response = observed.response[group]
        size, count = gauss_rule(observed.size[group], observed.trials[group], nodes)
        blocks.append(np.broadcast_arrays(group[0], size, count, response[0] if family == "poisson_lognormal" else 0.0))
        if family == "negative_binomial":
            size, total = gauss_rule(observed.size[group], response, nodes)
            blocks.append(np.broadcast_arrays(group[0], size, 0.0, total))
    return _rows_at(design, *(np.concatenate(column) for column in zip(*blocks, strict=True)))


def _moment_rows(pilot: Pilot, individuals: Rows, cells: list[NDArray[np.intp]], nodes: int | None) -> Rows:
    """The likelihood is linear in each individual's two sums, with factors that are smooth in size. Those factors are
    interpolated between the nodes, which shares each individual's sums among them."""
    observed, own, blocks, sums = pilot.design.observed, individuals.sums, [], []
    assert own is not None
    for group in cells:
        sizes, position = np.unique(observed.size[group], return_inverse=True)
        by_size = np.array([np.bincount(position, column) for column in own[group].T])
        points, count = gauss_rule(sizes, np.bincount(position).astype(float), nodes)
        sums.append(by_size.T if len(points) == len(sizes) else (by_size @ lagrange_basis(points, sizes)).T)
        blocks.append(np.broadcast_arrays(group[0], points, count, 0.0))
    rows = _rows_at(pilot.design, *(np.concatenate(column) for column in zip(*blocks, strict=True)))
    return replace(rows, response=_predictor(pilot, rows, pilot.coefficients), sums=np.concatenate(sums))


def _trial_parameters(pilot: Pilot) -> Iterator[tuple[Floats, Floats]]:
    """The pilot's coefficients and shape, and points further from them than the sampler is likely to go."""

    def around(centre: Floats, covariance: Floats) -> Iterator[Floats]:
        for direction in covariance / np.sqrt(np.diag(covariance))[:, None]:
            yield from (centre + sign * STANDARD_ERRORS_CHECKED * direction for sign in (-1, 1))

    shape = pilot.shape.coefficients if pilot.shape else np.zeros(0)
    yield from ((own, shape) for own in (pilot.coefficients, *around(pilot.coefficients, pilot.covariance)))
    yield from ((pilot.coefficients, own) for own in (around(shape, pilot.shape.covariance) if pilot.shape else []))


def _curved_part(pilot: Pilot, rows: Rows, coefficients: Floats, shape: Floats) -> float:
    """The part of the log likelihood that the Gauss rule approximates."""
    rate = pilot.design.rate
    spread = spread_from(rate, part_predictors(rows.shape, shape)) if rate.shape else pilot.spread
    return float(curved_terms(rate, rows, _predictor(pilot, rows, coefficients), spread).sum())


def curved_terms(rate: Rate, rows: Rows, predictor: Floats, spread: Any) -> Floats:
    """Each row's share of it. The rows lie along the predictor's last axis."""
    if rate.is_size:
        return _size_terms(rate, rows, predictor, spread if rate.shape else [spread])
    if is_probability(rate):  # the two commonest families are much quicker so
        return -rows.count * (np.maximum(predictor, 0) + np.log1p(np.exp(-np.abs(predictor))))
    if rate.family == "poisson" and not rate.zero_truncated:
        return -rows.count * np.exp(predictor)
    response = np.broadcast_to(rows.response * (rate.family == "poisson_lognormal"), predictor.shape).ravel()
    spreads = np.broadcast_to(spread, predictor.shape).ravel() if np.ndim(spread) else spread
    each = log_likelihood(rate, predictor.ravel(), spreads, response, np.ones(predictor.size)).reshape(predictor.shape)
    if rate.family == "negative_binomial":
        return rows.count * each - rows.response * np.logaddexp(0, predictor - np.log(spread))
    return rows.count * each


def _size_terms(rate: Rate, rows: Rows, predictor: Floats, spread: list[Any]) -> Floats:
    """The whole log likelihood; for a lognormal, that of the logs."""
    if rows.sums is None:
        return rows.count * log_density(rate.family, rows.response, predictor, spread)
    (first, second), precision = rows.sums.T, spread[0] ** -2.0
    if rate.family == "gamma":
        level = precision * (np.log(precision) - predictor) - gammaln(precision)
        return rows.count * level + (precision - 1) * second - precision * first * np.exp(-predictor)
    gap = predictor - rows.response
    return rows.count * (0.5 * np.log(precision) - LOG_ROOT_TWO_PI) - 0.5 * precision * (
        gap * (rows.count * gap - 2 * first) + second
    )
