"""The fast path: feed one draw after another to the compiled loop."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.lanes import LANES
from vitalaxes.machine_code import is_kept
from vitalaxes.population.compiled import machine
from vitalaxes.population.compiled.backward import Backward
from vitalaxes.population.compiled.forward import Forward
from vitalaxes.population.compiled.gaussian import build_base
from vitalaxes.population.compiled.program import Program
from vitalaxes.population.compiled.shaped import EVICTIONS
from vitalaxes.population.compiled.tables import Tables, longest_reach
from vitalaxes.population.mesh import Mesh
from vitalaxes.population.model import Population
from vitalaxes.population.plain import GROWTH
from vitalaxes.spec.expression import OPERATIONS, Expr, evaluate, name
from vitalaxes.spec.vital_rate import SIZE

DRAWS_PREPARED_TOGETHER = 256
CACHE_LINE = 64
_OPERATIONS = OPERATIONS | {"total": lambda by_size: np.sum(by_size, axis=-1, keepdims=True)}


def loop_is_compiled() -> bool:
    return is_kept(machine.run) and is_kept(build_base)


@cache
def load_loop(*, drawn: bool = False) -> None:
    """Run no years, which loads the machine code or compiles it."""
    whole, cube, sizes = np.zeros(0, dtype=np.int64), np.zeros((0, 0, 0)), np.zeros(1)
    build_base(sizes, 1.0, sizes, 1.0, np.zeros((3, 1, 1)))
    code, tables = np.zeros((0, 0), dtype=np.int64), Tables(Mesh(0.0, 1.0, 4), 0).arrays
    setup = code, np.zeros((0, LANES)), cube[None], tables, (sizes, 1.0, 0), (whole, whole, whole, whole, 0)
    machine.run(*setup, cube, cube, cube, np.random.default_rng(0) if drawn else None)


def compile_loop() -> None:
    load_loop()
    load_loop(drawn=True)


class Loop:
    """A program, with its workspace."""

    def __init__(self, population: Population, program: Program, rng: np.random.Generator | None = None) -> None:
        self.population, self.program, self.rng = population, program, rng
        self.code = np.array(program.code, dtype=np.int64)
        rows = (program.carried_rows, program.next_rows, program.input_rows, program.output_rows)
        self.wiring: Any = (*(np.array(part, dtype=np.int64) for part in rows), program.scratch)
        self.mesh = (
            population.mesh.sizes,
            float(population.mesh.step),
            EVICTIONS.index(population.mesh.correct_eviction),
        )
        self.tables = Tables(population.mesh, len(program.tables))
        memory = np.zeros(program.length * LANES + CACHE_LINE)
        aligned = -memory.ctypes.data % CACHE_LINE // memory.itemsize
        self.work = memory[aligned : aligned + program.length * LANES].reshape(-1, LANES)
        self.bases = np.zeros((len(program.bases), 3, program.padded, program.padded))
        self.fixed_rows = np.concatenate([np.arange(rows.start, rows.stop) for rows in program.fixed.values()])
        self.fixed_values, self.prepared_from, self.loaded_draw = np.empty(0), -1, -1
        self.kernels_built_in_full = 0

    def _load(self, draw: int) -> None:
        first = draw - draw % DRAWS_PREPARED_TOGETHER
        if first != self.prepared_from:
            self.fixed_values, self.prepared_from = self._fixed_values(first), first
        self.work[self.fixed_rows] = self.fixed_values[draw - first, :, None]
        for base, (means, sd) in zip(self.bases, self.program.bases, strict=True):
            build_base(self.mesh[0], self.mesh[1], self.work[means, 0].copy(), self.work[sd, 0], base)
        self.loaded_draw = draw

    def _tabulate(self, draw: int, inputs: Mapping[str, Floats], *, again: bool) -> None:
        """Each table reaches as far as these years shift it. It is built `again` only if they go further."""
        if again and all(shift is None for _, shift in self.program.tables):
            return
        parameters, mesh = self.population.parameters, self.population.mesh
        values = {key: parameters[key][draw] for key in parameters.values} | {SIZE: mesh.sizes, **inputs}
        for table, (size, shift) in enumerate(self.program.tables):
            reach = 0 if shift is None else longest_reach(mesh.points)
            with np.errstate(all="ignore"):
                if shift is not None and shift.names() <= values.keys():  # it does not depend on numbers
                    reach = int(np.fmin(np.abs(evaluate(shift, values)).max() / mesh.step + 0.51, reach))
                if again and reach <= self.tables.headers[table, 1]:
                    continue
                mean, *spread = (evaluate(part, values, None, _OPERATIONS) for part in (size.mean, *size.spread))
            mean = np.broadcast_to(mean, np.broadcast_shapes((1,), *map(np.shape, (mean, *spread))))
            if shift is None:
                self.tables.build_fixed(table, size.family, mean, spread)
            else:
                self.tables.build(table, size.family, mean, spread, reach)

    def _fixed_values(self, first: int) -> Floats:
        """(draw, workspace row) for everything that is the same in every year."""
        parameters = self.population.parameters
        draws = np.arange(first, min(first + DRAWS_PREPARED_TOGETHER, parameters.draws))
        fixed = parameters.values.keys() - self.program.per_trajectory
        values = {key: parameters[key][draws, None] for key in fixed} | {SIZE: self.mesh[0][None]}
        known: dict[Expr, Any] = {}
        with np.errstate(all="ignore"):
            columns = [
                np.broadcast_to(evaluate(node, values, known, _OPERATIONS), (len(draws), rows.stop - rows.start))
                for node, rows in self.program.fixed.items()
            ]
        return np.concatenate(columns, axis=1)

    def run(
        self, draw: int, values: Floats, inputs: Mapping[str, Floats], years: int, more: Floats | None = None
    ) -> Floats:
        """Move the carried `values` on in place. `more` inputs, and the outputs, are (row, year, trajectory)."""
        if self.program.tables:
            self._tabulate(draw, inputs, again=draw == self.loaded_draw)
        if draw != self.loaded_draw:
            self._load(draw)
        trajectories = values.shape[1]
        blocks = -(-trajectories // LANES)
        parameters = self.population.parameters
        if own := [parameters[key][draw] + np.zeros(trajectories) for key in self.program.per_trajectory]:
            carried = np.vstack([values, *own])
        else:
            carried = values
        shape = len(self.program.input_rows), years, trajectories
        series = np.array([*inputs.values(), *(() if more is None else more)], dtype=float).reshape(shape)
        if trajectories % LANES:  # spare lanes of the last block repeat the last trajectory
            lanes = np.minimum(np.arange(blocks * LANES), trajectories - 1)
            carried, series = carried[:, lanes], series.take(lanes, axis=2)
        carried = carried.reshape(-1, blocks, LANES).swapaxes(0, 1).copy()
        outputs = np.empty((len(self.program.output_rows), years, blocks * LANES))
        setup = self.code, self.work, self.bases, self.tables.arrays, self.mesh, self.wiring
        self.kernels_built_in_full += machine.run(*setup, carried, series, outputs, self.rng)
        values[:] = carried.swapaxes(0, 1).reshape(-1, blocks * LANES)[: len(values), :trajectories]
        return outputs[:, :, :trajectories]


class FastPath(Loop):
    def __init__(
        self,
        population: Population,
        recorded: Mapping[str, Expr],
        *,
        rescale: bool,
        rng: np.random.Generator | None = None,
    ) -> None:
        """With `rng`, the fates of individuals are drawn."""
        self.outputs, drawn = [GROWTH, *recorded], rng is not None
        key = ("program", tuple(recorded.items()), rescale, drawn)
        program = population.once(key, lambda: Forward(population, recorded, rescale=rescale, drawn=drawn))
        super().__init__(population, program, rng)

    def advance(self, draw: int, numbers: Floats, inputs: Mapping[str, Floats], years: int) -> dict[str, Floats]:
        """Move `numbers` on in place, and return each year's growth and recorded values."""
        return dict(zip(self.outputs, self.run(draw, numbers, inputs, years), strict=True))


class FastPasses:
    """As adjoint.PlainPasses."""

    def __init__(self, population: Population, slopes: Sequence[Mapping[str, Expr]]) -> None:
        self.population, program = population, Backward(population, slopes)
        self.onward = FastPath(population, {state: name(state) for state in population.cycle.states}, rescale=True)
        self.back, self.keys = Loop(population, program), program.keys

    def forward(self, draw: int, start: Floats, inputs: Mapping[str, Floats], years: int) -> Floats:
        return self.onward.run(draw, start.copy(), inputs, years)[1:].swapaxes(0, 1)

    def backward(
        self, draw: int, structures: Floats, inputs: Mapping[str, Floats], counted: range
    ) -> dict[tuple[str, str], Floats]:
        rows, trajectories = structures.shape[1:]
        carried = np.ones((len(self.back.program.next_rows), trajectories))
        for years in (np.arange(counted.stop, len(structures))[::-1], np.array(counted)[::-1]):
            carried[rows:] = 0
            if len(years):
                own = {key: series[years] for key, series in inputs.items()}
                self.back.run(draw, carried, own, len(years), structures[years].swapaxes(0, 1))
        ends = np.cumsum([3 * len(self.population.sizes_of(state)) for _, state in self.keys])
        sums = np.split(carried[rows:], ends[:-1])
        return {key: own.reshape(3, -1, trajectories) for key, own in zip(self.keys, sums, strict=True)}
