"""Move individuals by a distribution of any shape, for 16 trajectories at once.

A year only translates the distribution. Its shift is a whole number of mesh steps, which moves rows, and a fraction
of one. In that fraction the kernel is a short Chebyshev series, whose matrices tables.py builds once a draw. They are
banded, and the later ones narrowly so.

Where a year changes more than the mean's level, every share is worked out from the density.
"""

import math
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats, Integers
from vitalaxes.lanes import LANES, exp, fill, load, maximum, store
from vitalaxes.machine_code import compiled
from vitalaxes.population.compiled.gaussian import BLOCK, ROOT_TWO_PI

FAMILIES = ("gaussian", "student_t", "johnson_su", "lognormal", "gamma", "observed")
GAUSSIAN, STUDENT_T, JOHNSON_SU, LOGNORMAL = range(4)
EVICTIONS = (False, True, "ends")
LOST, RESCALED, TO_ENDS = range(3)
MOST_TERMS = 24
SMALLEST_SUM = 0.01  # rescaling a column with less on the mesh would magnify the series' error


@compiled(error_model="numpy")
def _log_densities(work: Floats, column: int, lane: int, family: int, sizes: Floats, values: Any) -> None:
    """As rates/sizes.py."""
    mean, sd, second, third = values
    if family == STUDENT_T:
        height = math.lgamma((second + 1) / 2) - math.lgamma(second / 2) - np.log(sd * np.sqrt(np.pi * second))
        for i in range(len(sizes)):
            work[column + i, lane] = height - (second + 1) / 2 * np.log1p(((sizes[i] - mean) / sd) ** 2 / second)
    elif family == JOHNSON_SU:
        excess = np.expm1(third**-2.0)
        scale = sd / np.sqrt(0.5 * excess * ((excess + 1) * np.cosh(2 * second / third) + 1))
        origin, height = mean - scale * np.sqrt(excess + 1) * np.sinh(second / third), third / (scale * ROOT_TWO_PI)
        for i in range(len(sizes)):
            score = (sizes[i] - origin) / scale
            normal = third * np.arcsinh(score) - second
            work[column + i, lane] = np.log(height / np.sqrt(1 + score * score)) - 0.5 * normal * normal
    else:
        shape, centre = sd**-2.0, np.log(mean) - 0.5 * sd * sd
        height = -np.log(sd * ROOT_TWO_PI) if family == LOGNORMAL else shape * np.log(shape / mean) - math.lgamma(shape)
        for i in range(len(sizes)):
            log_size = np.log(sizes[i])
            curve = -0.5 * (log_size - centre) ** 2 if family == LOGNORMAL else log_size - sizes[i] / mean
            work[column + i, lane] = height + shape * curve - log_size if sizes[i] > 0 else -np.inf


@compiled(forceinline=True)
def _nearer_end(mean: float, sizes: Floats) -> int:
    return 0 if mean < 0.5 * (sizes[0] + sizes[len(sizes) - 1]) else len(sizes) - 1


@compiled(error_model="numpy", forceinline=True)
def _add_to_ends(work: Floats, code: Integers, j: int, sums: int, sizes: Floats) -> None:
    target, amount, mean, shift = code[1], code[3] + j, code[4] + j * code[5], code[6]
    for lane in range(LANES):
        end = _nearer_end(work[mean, lane] + work[shift, lane], sizes)
        work[target + end, lane] += work[amount, lane] * max(1 - work[sums, lane], 0.0)


@compiled(error_model="numpy")
def _shares(work: Floats, code: Integers, j: int, mesh: Any, column: int) -> None:
    """One column of the kernel, by the plain formula."""
    sizes, step, eviction = mesh
    mean, shift = code[4] + j * code[5], code[6]
    sd, second, third, points = code[7] + j * code[8], code[9] + j * code[10], code[11] + j * code[12], len(sizes)
    height = fill(1.0)
    if code[13] == GAUSSIAN:
        centre, inverse_sd = load(work, mean) + load(work, shift), 1.0 / load(work, sd)
        height = inverse_sd * (1 / ROOT_TWO_PI)
        for i in range(points):
            distance = (sizes[i] - centre) * inverse_sd
            store(work, column + i, distance * distance * -0.5)
    else:
        for lane in range(LANES):
            values = (work[mean, lane] + work[shift, lane], work[sd, lane], work[second, lane], work[third, lane])
            _log_densities(work, column, lane, code[13], sizes, values)
    peak, total = fill(-np.inf if eviction == RESCALED else 0.0), fill(0.0)
    for i in range(points if eviction == RESCALED else 0):
        peak = maximum(peak, load(work, column + i))
    for i in range(points):
        share = exp(load(work, column + i) - peak) * height * step
        store(work, column + i, share)
        total = total + share
    divisor = total if eviction == RESCALED else maximum(total, 1.0) if eviction == TO_ENDS else fill(1.0)
    factor = 1.0 / divisor
    for i in range(points):
        store(work, column + i, load(work, column + i) * factor)
    for lane in range(LANES if eviction == TO_ENDS else 0):
        missing = 1.0
        for i in range(points):
            missing -= work[column + i, lane]
        work[column + _nearer_end(work[mean, lane] + work[shift, lane], sizes), lane] += max(missing, 0.0)


@compiled(error_model="numpy")
def add_column(work: Floats, code: Integers, j: int, mesh: Any, column: int) -> None:
    """Move those of one size by the plain formula."""
    _shares(work, code, j, mesh, column)
    target, amount = code[1], load(work, code[3] + j)
    for i in range(len(mesh[0])):
        store(work, target + i, load(work, target + i) + load(work, column + i) * amount)


@compiled(error_model="numpy")
def gather_shaped(work: Floats, code: Integers, mesh: Any, column: int) -> None:
    """Multiply by the transposed kernel, by the plain formula."""
    for j in range(code[2]):
        _shares(work, code, j, mesh, column)
        total = fill(0.0)
        for i in range(len(mesh[0])):
            total = total + load(work, column + i) * load(work, code[3] + i)
        store(work, code[1] + j, total)


@compiled(error_model="numpy", forceinline=True)
def _add_block(work: Floats, target: int, matrix: Floats, first: int, band: Any, source: int, factor: int) -> None:
    row = np.uint64(first)
    a = b = c = d = fill(0.0)
    for j in range(np.uint64(band[0]), np.uint64(band[1])):
        x = load(work, source + np.int64(j))
        a = a + x * matrix[row, j]
        b = b + x * matrix[row + np.uint64(1), j]
        c = c + x * matrix[row + np.uint64(2), j]
        d = d + x * matrix[row + np.uint64(3), j]
    store(work, target, load(work, target) + a * load(work, factor))
    store(work, target + 1, load(work, target + 1) + b * load(work, factor))
    store(work, target + 2, load(work, target + 2) + c * load(work, factor))
    store(work, target + 3, load(work, target + 3) + d * load(work, factor))


@compiled(error_model="numpy")
def move_shaped(work: Floats, code: Integers, tables: Any, mesh: Any, scratch: int, offsets: Integers) -> bool:
    """`code` is one instruction (see program.py). Returns whether a table served."""
    sizes, step, eviction = mesh
    headers, series, bands, sums, totals = tables
    target, columns, amount, shift, table, points = code[1], code[2], code[3], code[6], code[14], len(sizes)
    column, scaled, factors = scratch, scratch + points, scratch + 2 * points
    product = factors + MOST_TERMS
    for i in range(points):
        store(work, target + i, fill(0.0))
    terms, reach = (headers[table, 0], headers[table, 1]) if table >= 0 else (0, 0)
    for lane in range(LANES):
        steps = work[shift, lane] / step
        if not abs(steps) < reach + 0.5:
            terms = 0
            break
        offsets[lane] = reach - np.int64(np.rint(steps))
        work[factors + 1, lane] = 2 * (steps - np.rint(steps))
    if terms == 0:
        for j in range(columns):
            add_column(work, code, j, mesh, column)
        return False
    store(work, factors, fill(1.0))
    for term in range(2, terms):
        twice = load(work, factors + 1) * 2.0
        store(work, factors + term, twice * load(work, factors + term - 1) - load(work, factors + term - 2))

    # A table of one term is the kernel itself, with eviction dealt with.
    if terms == 1 or eviction == LOST:
        scaled = amount
    else:
        for lane in range(LANES):
            totals[:columns] = 0.0
            for term in range(terms):
                own, factor = sums[table, offsets[lane], term], work[factors + term, lane]
                for j in range(columns):
                    totals[j] += own[j] * factor
            for j in range(columns):
                work[scaled + j, lane] = totals[j]
        for j in range(columns):
            smallest = 1.0
            for lane in range(LANES):
                smallest = min(smallest, work[scaled + j, lane])
            if eviction == TO_ENDS:
                _add_to_ends(work, code, j, scaled + j, sizes)
                store(work, scaled + j, load(work, amount + j) / maximum(load(work, scaled + j), 1.0))
            elif smallest < SMALLEST_SUM:
                add_column(work, code, j, mesh, column)
                store(work, scaled + j, fill(0.0))
            else:
                store(work, scaled + j, load(work, amount + j) / load(work, scaled + j))
    for block in range(offsets.min() // BLOCK, (offsets.max() + points + BLOCK - 1) // BLOCK):
        first = block * BLOCK
        for i in range(BLOCK):
            store(work, product + first + i, fill(0.0))
        for term in range(terms):
            band = (bands[table, term, block, 0], bands[table, term, block, 1])
            if band[0] < band[1]:
                _add_block(work, product + first, series[table, term], first, band, scaled, factors + term)
    for lane in range(LANES):
        for i in range(points):
            work[target + i, lane] += max(work[product + offsets[lane] + i, lane], 0.0)
    return True
