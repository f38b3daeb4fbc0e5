"""The one compiled projection loop. It runs a year's instructions on 16 trajectories at a time.

Any life cycle is a short list of instructions (see program.py), so nothing is compiled per study.
An instruction is a row of integers: opcode, target, rows, then operands. An operand is a row of the
workspace and a stride, which is 0 where one number serves every size.
"""

import math
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats, Integers
from vitalaxes.lanes import LANES, exp, fill, load, maximum, minimum, store
from vitalaxes.machine_code import compiled
from vitalaxes.population.compiled.chance import THIN, draw
from vitalaxes.population.compiled.gaussian import can_factor, move_factored, move_in_full
from vitalaxes.population.compiled.shaped import RESCALED, gather_shaped, move_shaped

OPCODES = [
    *("multiply", "add", "odds_against", "total", "move", "exp", "subtract", "divide", "min", "max"),
    *("power", "log", "log10", "sqrt", "abs", "round", "less", "at_most", "equal", "when", "normal_cdf"),
    *("move_shaped", "gather"),
    *("thin", "poisson", "gamma", "whole", "uniform", "scatter"),  # in chance.py
]
MULTIPLY, ADD, ODDS_AGAINST, TOTAL, MOVE, EXP, SUBTRACT, DIVIDE, MIN, MAX = range(10)
POWER, LOG, LOG10, SQRT, ABS, ROUND, LESS, AT_MOST, EQUAL, WHEN, NORMAL_CDF, MOVE_SHAPED, GATHER = range(10, 23)
INSTRUCTION_WIDTH = 15


@compiled(error_model="numpy")
def _one_number(opcode: int, x: float, y: float) -> float:
    if opcode == POWER:
        return x**y
    if opcode == LOG:
        return np.log(x)
    if opcode == LOG10:
        return np.log10(x)
    if opcode == SQRT:
        return np.sqrt(x)
    if opcode == ABS:
        return abs(x)
    if opcode == ROUND:
        return np.rint(x)
    if opcode == WHEN:
        return y if x != 0 else 0.0
    if opcode == NORMAL_CDF:
        return 0.5 * math.erfc(-x / np.sqrt(2.0))
    return 1.0 if (x < y if opcode == LESS else x <= y if opcode == AT_MOST else x == y) else 0.0


@compiled(error_model="numpy", forceinline=True)
def _elementwise(work: Floats, opcode: int, target: int, rows: int, a: int, a_step: int, b: int, b_step: int) -> None:
    if opcode == MULTIPLY:
        for i in range(rows):
            store(work, target + i, load(work, a + i * a_step) * load(work, b + i * b_step))
    elif opcode == ADD:
        for i in range(rows):
            store(work, target + i, load(work, a + i * a_step) + load(work, b + i * b_step))
    elif opcode == ODDS_AGAINST:  # a probability, from two factors of the odds against it
        for i in range(rows):
            store(work, target + i, 1.0 / (load(work, a + i * a_step) * load(work, b + i * b_step) + 1.0))
    elif opcode == TOTAL:
        total = fill(0.0)
        for i in range(rows):
            total = total + load(work, a + i)
        store(work, target, total)
    elif opcode == EXP:
        for i in range(rows):
            store(work, target + i, exp(load(work, a + i * a_step)))
    elif opcode <= MAX:
        for i in range(rows):
            x, y = load(work, a + i * a_step), load(work, b + i * b_step)
            if opcode == SUBTRACT:
                store(work, target + i, x - y)
            elif opcode == DIVIDE:
                store(work, target + i, x / y)
            else:
                store(work, target + i, minimum(x, y) if opcode == MIN else maximum(x, y))
    else:
        for i in range(rows):
            for lane in range(LANES):
                work[target + i, lane] = _one_number(opcode, work[a + i * a_step, lane], work[b + i * b_step, lane])


@compiled(error_model="numpy")
def run(
    code: Integers,
    work: Floats,
    bases: Floats,
    tables: Any,
    mesh: tuple[Floats, float, int],
    wiring: tuple[Integers, Integers, Integers, Integers, int],
    carried: Floats,
    inputs: Floats,
    outputs: Floats,
    rng: np.random.Generator | None,
) -> int:
    """Advance every block of trajectories through the years, and return how many kernels were built in full.

    carried: (block, row, lane), the numbers by state and then the parameters that differ by trajectory.
    inputs, outputs: (name, year, block x lane).
    wiring: workspace rows of the carried values, next year's numbers, inputs, outputs, and scratch.
    rng: None where no fates are drawn. numba then leaves that code out, so it need not be compiled.
    """
    sizes, step, eviction = mesh
    corrected, offsets = eviction == RESCALED, np.zeros(LANES, dtype=np.int64)
    carried_rows, next_rows, input_rows, output_rows, scratch = wiring
    blocks, years, in_full = len(carried), outputs.shape[1], 0
    for block in range(blocks):
        for i in range(len(carried_rows)):
            store(work, carried_rows[i], load(carried, block * len(carried_rows) + i))
        for year in range(years):
            for i in range(len(input_rows)):
                store(work, input_rows[i], load(inputs, (i * years + year) * blocks + block))
            for k in range(len(code)):
                opcode, target, rows = code[k, 0], code[k, 1], code[k, 2]
                if rng is not None and opcode >= THIN:
                    draw(work, code[k], tables, mesh, scratch, rng)
                    continue
                if opcode == MOVE_SHAPED:
                    in_full += not move_shaped(work, code[k], tables, mesh, scratch, offsets)
                    continue
                if opcode not in (MOVE, GATHER):
                    _elementwise(work, opcode, target, rows, code[k, 3], code[k, 4], code[k, 5], code[k, 6])
                    continue
                amount, mean, shift, sd, base = code[k, 3], code[k, 4], code[k, 6], code[k, 7], code[k, 14]
                operands = (target, amount, rows, mean, shift, sd, scratch, scratch + bases.shape[2])
                if base >= 0 and can_factor(work, shift, work[sd, 0], len(sizes), step):
                    move_factored(work, operands, bases[base], sizes, step, corrected, opcode == GATHER)
                elif opcode == GATHER:
                    gather_shaped(work, code[k], mesh, scratch)
                else:
                    move_in_full(work, operands, sizes, step, corrected)
                    in_full += 1
            for i in range(len(output_rows)):
                store(outputs, (i * years + year) * blocks + block, load(work, output_rows[i]))
            for i in range(len(next_rows)):
                store(work, carried_rows[i], load(work, next_rows[i]))
        for i in range(len(next_rows)):
            store(carried, block * len(carried_rows) + i, load(work, carried_rows[i]))
    return in_full
