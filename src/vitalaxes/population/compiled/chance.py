"""The instructions that draw whole individuals; population/fates.py says what each means."""

from typing import Any

import numpy as np

from vitalaxes.aliases import Floats, Integers
from vitalaxes.machine_code import compiled
from vitalaxes.population.compiled.lanes import LANES, fill, load, maximum, store
from vitalaxes.population.compiled.shaped import add_column
from vitalaxes.population.demographic import TOO_MANY_TO_DRAW

THIN, POISSON, GAMMA, WHOLE, UNIFORM, SCATTER = range(21, 27)
# Up to this many of one size each draw their own next size; more where all share one distribution, which is cheap.
FOLLOWED, FOLLOWED_ALIKE = 8, 64


@compiled(error_model="numpy")
def _one_draw(opcode: int, x: float, y: float, rng: np.random.Generator) -> float:
    """What cannot be drawn keeps its mean, so that the projection reports one that is negative or undefined."""
    fine = 0 < x < TOO_MANY_TO_DRAW
    if opcode == THIN:
        if not (fine and 0 <= y < TOO_MANY_TO_DRAW):
            return x * y if x != 0 else 0.0
        whole = np.floor(y)
        return x * whole + (rng.binomial(np.int64(x), y - whole) if y > whole else 0)
    if opcode == POISSON:
        return float(rng.poisson(x)) if fine else x
    if opcode == GAMMA:
        return rng.standard_gamma(x) / x if fine else 1.0
    return rng.random()


@compiled(error_model="numpy")
def _round_along(work: Floats, target: int, rows: int, source: int, lane: int, carried: float) -> None:
    for i in range(rows):
        carried += work[source + i, lane]
        work[target + i, lane] = np.floor(carried)
        carried -= work[target + i, lane]


@compiled(error_model="numpy")
def _scatter(work: Floats, code: Integers, tables: Any, mesh: Any, scratch: int, rng: np.random.Generator) -> None:
    """Give each individual its next size. Of n of one size, k are drawn. Each stands for sqrt(n / k), and the rest are
    spread as expected: that has the multinomial's total, mean and covariance, at a cost that does not grow with n."""
    target, columns, amount, table, points = code[1], code[2], code[3], code[14], len(mesh[0])
    shares, spread = scratch + points, scratch + 2 * points
    most, alone = FOLLOWED if columns > 1 else FOLLOWED_ALIKE, code.copy()
    for i in range(points):
        store(work, target + i, fill(0.0))
    for j in range(columns):
        occupied = False
        for lane in range(LANES):
            occupied |= work[amount + j, lane] != 0
        if not occupied:
            continue
        for i in range(points):
            store(work, shares + i, fill(tables[1][table, 0, i, j] if table >= 0 else 0.0))
        if table < 0:  # as one individual moved alone
            store(work, spread, fill(1.0))
            alone[1], alone[3] = shares, spread - j
            add_column(work, alone, j, mesh, scratch)
        below, total = fill(0.0), fill(0.0)
        for i in range(points):
            total = total + load(work, shares + i)
        scale = 1.0 / maximum(total, 1.0)  # a coarse mesh must not invent anyone
        for i in range(points):
            store(work, shares + i, load(work, shares + i) * scale)
            below = below + load(work, shares + i)
            store(work, scratch + i, below)
        for lane in range(LANES):
            number = work[amount + j, lane]
            drawn = int(min(number, most)) if number > 0 else 0
            weight = np.sqrt(number / drawn) if drawn else 0.0
            work[spread, lane] = number - weight * drawn
            for _ in range(drawn):
                uniform, first, left = rng.random(), 0, points
                while left > 1:
                    half = left // 2
                    first += half * (work[scratch + first + half - 1, lane] <= uniform)
                    left -= half
                work[target + first, lane] += weight * (uniform < work[scratch + first, lane])  # or it is evicted
        for i in range(points):
            store(work, target + i, load(work, target + i) + load(work, shares + i) * load(work, spread))
    for lane in range(LANES):
        _round_along(work, target, points, target, lane, rng.random())


@compiled(error_model="numpy")
def draw(work: Floats, code: Integers, tables: Any, mesh: Any, scratch: int, rng: np.random.Generator) -> None:
    opcode, target, rows, a, a_step, b, b_step = code[0], code[1], code[2], code[3], code[4], code[5], code[6]
    if opcode == SCATTER:
        _scatter(work, code, tables, mesh, scratch, rng)
    elif opcode == WHOLE:
        for lane in range(LANES):
            _round_along(work, target, rows, a, lane, work[b, lane] % 1)
    else:
        for i in range(rows):
            for lane in range(LANES):
                work[target + i, lane] = _one_draw(opcode, work[a + i * a_step, lane], work[b + i * b_step, lane], rng)
