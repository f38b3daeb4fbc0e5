"""The instructions that draw whole individuals; population/fates.py says what each means."""

from typing import Any

import numpy as np

from vitalaxes.aliases import Floats, Integers
from vitalaxes.lanes import LANES, fill, load, store
from vitalaxes.machine_code import compiled
from vitalaxes.population.compiled.shaped import GAUSSIAN, LOST, TO_ENDS, add_column
from vitalaxes.population.demographic import TOO_MANY_TO_DRAW

THIN, POISSON, GAMMA, WHOLE, UNIFORM, SCATTER = range(23, 29)
# Up to this many of one size each draw their own next size; more where all share one distribution, which is cheap.
FOLLOWED, FOLLOWED_ALIKE = 8, 64
NARROWEST = 0.7  # in steps: a narrower normal distribution is drawn from its shares on the mesh
FEW = 12  # so many trials are quicker one by one


@compiled(error_model="numpy", forceinline=True)
def _one_draw(opcode: int, x: float, y: float, rng: np.random.Generator) -> float:
    """What cannot be drawn keeps its mean, so that the projection reports one that is negative or undefined."""
    fine = 0 < x < TOO_MANY_TO_DRAW
    if opcode == THIN:
        if not (fine and 0 <= y < TOO_MANY_TO_DRAW):
            return x * y if x != 0 else 0.0
        whole = np.floor(y)
        if x > FEW:
            return x * whole + (rng.binomial(np.int64(x), y - whole) if y > whole else 0)
        successes = 0
        for _ in range(int(x)):
            successes += rng.random() < y - whole
        return x * whole + successes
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
def _cumulate(work: Floats, code: Integers, j: int, tables: Any, mesh: Any, scratch: int) -> int:
    """Returns the first row of one size's cumulative shares."""
    points, table, alone = len(mesh[0]), code[14], code.copy()
    shares, one = scratch + points, scratch + 2 * points
    for i in range(points):
        store(work, shares + i, fill(tables[1][table, 0, i, j] if table >= 0 else 0.0))
    if table < 0:  # as one individual moved alone
        store(work, one, fill(1.0))
        alone[1], alone[3] = shares, one - j
        add_column(work, alone, j, mesh, scratch)
    for i in range(1, points):
        store(work, shares + i, load(work, shares + i) + load(work, shares + i - 1))
    return shares


@compiled(error_model="numpy", forceinline=True)
def _searched(work: Floats, cumulative: int, points: int, lane: int, rng: np.random.Generator) -> int:
    """A point, or -1 for one that is evicted."""
    uniform, first, left = rng.random() * max(work[cumulative + points - 1, lane], 1.0), 0, points
    while left > 1:
        half = left // 2
        first += half * (work[cumulative + first + half - 1, lane] <= uniform)
        left -= half
    return first if uniform < work[cumulative + first, lane] else -1


@compiled(error_model="numpy", forceinline=True)
def _nearest(centre: float, width: float, points: int, eviction: int, rng: np.random.Generator) -> int:
    """As `_searched`, for a normal distribution whose centre and width are in steps from the lower limit."""
    while True:
        point = int(np.floor(centre + width * rng.standard_normal()))
        if 0 <= point < points or eviction == TO_ENDS:
            return min(max(point, 0), points - 1)
        if eviction == LOST:
            return -1


@compiled(error_model="numpy")
def _scatter(work: Floats, code: Integers, tables: Any, mesh: Any, scratch: int, rng: np.random.Generator) -> None:
    """The drawn part of `Forward._scattered`."""
    sizes, step, eviction = mesh
    target, columns, amount, shift, points = code[1], code[2], code[3], code[6], len(sizes)
    for i in range(points):
        store(work, target + i, fill(0.0))
    for j in range(columns):
        cumulative = -1
        for lane in range(LANES):
            number = work[amount + j, lane]
            if not number >= 1:
                continue
            centre = (work[code[4] + j * code[5], lane] + work[shift, lane] - sizes[0]) / step + 0.5
            # Rounding to the nearest point adds a twelfth of a step squared, which the midpoint rule does not.
            width = np.sqrt((work[code[7] + j * code[8], lane] / step) ** 2 - 1 / 12)
            direct = code[13] == GAUSSIAN and NARROWEST < width < points and 0 < centre < points
            if not direct and cumulative < 0:
                cumulative = _cumulate(work, code, j, tables, mesh, scratch)
            drawn = int(min(number, FOLLOWED if columns > 1 else FOLLOWED_ALIKE))
            weight = np.sqrt(number / drawn)
            for _ in range(drawn):
                if direct:
                    point = _nearest(centre, width, points, eviction, rng)
                else:
                    point = _searched(work, cumulative, points, lane, rng)
                if point >= 0:
                    work[target + point, lane] += weight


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
