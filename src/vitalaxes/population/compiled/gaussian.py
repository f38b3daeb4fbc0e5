"""Move individuals to their next size, for 16 trajectories at once.

A year only shifts the mean of a Gaussian kernel. With mesh u and means v, both centred on the mesh,

    G_e[i, j] = exp(e u_i / s^2) G_0[i, j] exp(-e v_j / s^2 - e^2 / 2 s^2)

so G_0 is built once per draw, and a year costs two scalings and a matrix product. With eviction corrected,
the right-hand scaling is replaced by one over the column sums.

`work` is the workspace, a row of LANES numbers for each size class; the integer arguments are rows of it.
"""

from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.lanes import LANES, exp, fill, load, minimum, store
from vitalaxes.machine_code import compiled

BLOCK = 4  # rows of the product computed together; matrices and registers are padded to a multiple
# Entries further out than 21 SD are set to 0. Within these three limits that changes nothing, and the
# scalings cannot overflow. Beyond them the kernel is built in full.
SMALLEST_EXPONENT = -220.0
LARGEST_SHIFT_IN_SDS = 12.0
LARGEST_STEP_IN_SDS = 5.0
LARGEST_SCALING_EXPONENT = 250.0
ROOT_TWO_PI = np.sqrt(2 * np.pi)


@compiled()
def build_base(sizes: Floats, step: float, means: Floats, sd: float, base: Floats) -> None:
    """Fill base[0] with G_0, each column's peak scaled to 1, base[1] with its transpose, and base[2, 0] with
    the log of the scales."""
    for j in range(len(means)):
        exponents = -0.5 * ((sizes - means[j]) / sd) ** 2
        peak = exponents.max()
        base[2, 0, j] = peak + np.log(step / (sd * ROOT_TWO_PI))
        for i in range(len(sizes)):
            relative = exponents[i] - peak
            base[0, i, j] = base[1, j, i] = 0.0 if relative < SMALLEST_EXPONENT else np.exp(relative)


@compiled(forceinline=True)
def _multiply(work: Floats, target: int, base: Floats, side: int, rows: int, columns: int, source: int) -> None:
    for i in range(0, rows, BLOCK):
        row = np.uint64(i)
        a = b = c = d = fill(0.0)
        for j in range(np.uint64(columns)):
            x = load(work, source + np.int64(j))
            a = a + x * base[side, row, j]
            b = b + x * base[side, row + np.uint64(1), j]
            c = c + x * base[side, row + np.uint64(2), j]
            d = d + x * base[side, row + np.uint64(3), j]
        store(work, target + i, a)
        store(work, target + i + 1, b)
        store(work, target + i + 2, c)
        store(work, target + i + 3, d)


@compiled(forceinline=True)
def can_factor(work: Floats, shift: int, sd: float, points: int, step: float) -> bool:
    limit = min(LARGEST_SHIFT_IN_SDS * sd, LARGEST_SCALING_EXPONENT * sd * sd / (0.5 * points * step))
    within = step <= LARGEST_STEP_IN_SDS * sd
    for lane in range(LANES):
        within &= abs(work[shift, lane]) <= limit
    return within


@compiled(error_model="numpy")
def _scalings(work: Floats, rows: Any, base: Floats, sizes: Floats, step: float, corrected: bool) -> None:
    """That on the left into the rows `scaling`, and that on the right into `scaled`."""
    _, _, columns, mean, shift, sd, scaling, scaled = rows
    points = len(sizes)
    centre = 0.5 * (sizes[0] + sizes[points - 1])
    tilt = load(work, shift) * (1 / (work[sd, 0] * work[sd, 0]))
    factor, ratio = exp(tilt * (sizes[0] - centre)), exp(tilt * step)
    for i in range(points):
        store(work, scaling + i, factor)
        factor = factor * ratio
    if corrected:
        _multiply(work, scaled, base, 1, columns, points, scaling)
        for j in range(columns):
            store(work, scaled + j, 1.0 / load(work, scaled + j))
    else:
        offset = load(work, shift) * 0.5 - centre
        for j in range(columns):
            store(work, scaled + j, exp(base[2, 0, j] - tilt * (load(work, mean + j) + offset)))


@compiled(error_model="numpy")
def move_factored(
    work: Floats, rows: Any, base: Floats, sizes: Floats, step: float, corrected: bool, back: bool
) -> None:
    """`back` multiplies by the transposed kernel."""
    target, amount, columns, _, _, _, scaling, scaled = rows
    _scalings(work, rows, base, sizes, step, corrected)
    before, taken, after, made = (
        (scaling, len(sizes), scaled, columns) if back else (scaled, columns, scaling, len(sizes))
    )
    for j in range(taken):
        store(work, before + j, load(work, before + j) * load(work, amount + j))
    _multiply(work, target, base, int(back), made, taken, before)
    for i in range(made):
        store(work, target + i, load(work, target + i) * load(work, after + i))


@compiled(error_model="numpy")
def move_in_full(work: Floats, rows: Any, sizes: Floats, step: float, corrected: bool) -> None:
    """The plain formula: for a mean whose slope varies by year, and for shifts too large to factor."""
    target, amount, columns, mean, shift, sd, column, _ = rows
    points = len(sizes)
    inverse_sd = 1.0 / load(work, sd)
    for i in range(points):
        store(work, target + i, fill(0.0))
    for j in range(columns):
        centre = load(work, mean + j) + load(work, shift)
        nearest = fill(np.inf if corrected else 0.0)
        for i in range(points):
            distance = (sizes[i] - centre) * inverse_sd
            store(work, column + i, distance * distance)
            nearest = minimum(nearest, distance * distance)
        total = fill(0.0)
        for i in range(points):
            share = exp((nearest - load(work, column + i)) * 0.5)
            store(work, column + i, share)
            total = total + share
        weight = load(work, amount + j) * (1.0 / total if corrected else inverse_sd * (step / ROOT_TWO_PI))
        for i in range(points):
            store(work, target + i, load(work, target + i) + load(work, column + i) * weight)
