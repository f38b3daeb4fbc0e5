"""The fast path: feed one draw after another to the compiled loop."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.population.compiled import machine
from vitalaxes.population.compiled.gaussian import build_base
from vitalaxes.population.compiled.lanes import LANES
from vitalaxes.population.compiled.program import Program
from vitalaxes.population.compiled.shaped import EVICTIONS
from vitalaxes.population.compiled.tables import Tables, longest_reach
from vitalaxes.population.model import Population
from vitalaxes.population.plain import GROWTH
from vitalaxes.spec.expression import OPERATIONS, Expr, evaluate
from vitalaxes.spec.vital_rate import SIZE

DRAWS_PREPARED_TOGETHER = 256
CACHE_LINE = 64
_OPERATIONS = OPERATIONS | {"total": lambda by_size: np.sum(by_size, axis=-1, keepdims=True)}


class FastPath:
    def __init__(
        self,
        population: Population,
        recorded: Mapping[str, Expr],
        *,
        rescale: bool,
        rng: np.random.Generator | None = None,
    ) -> None:
        """With `rng`, the fates of individuals are drawn."""
        self.population, self.outputs, self.rng, drawn = population, [GROWTH, *recorded], rng, rng is not None
        key = ("program", tuple(recorded.items()), rescale, drawn)
        program = population.once(key, lambda: Program(population, recorded, rescale=rescale, drawn=drawn))
        self.program = program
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

    def advance(self, draw: int, numbers: Floats, inputs: Mapping[str, Floats], years: int) -> dict[str, Floats]:
        """Move `numbers` on in place, and return each year's growth and recorded values."""
        if self.program.tables:
            self._tabulate(draw, inputs, again=draw == self.loaded_draw)
        if draw != self.loaded_draw:
            self._load(draw)
        trajectories = numbers.shape[1]
        blocks = -(-trajectories // LANES)
        # Spare lanes of the last block repeat the last trajectory.
        lanes = np.minimum(np.arange(blocks * LANES), trajectories - 1)
        parameters = self.population.parameters
        own = [parameters[key][draw] + np.zeros(trajectories) for key in self.program.per_trajectory]
        carried = np.vstack([numbers, *own])[:, lanes].reshape(-1, blocks, LANES).swapaxes(0, 1).copy()
        series = np.empty((len(inputs), years, blocks * LANES))
        for row, values in zip(series, inputs.values(), strict=True):
            row[:, :trajectories], row[:, trajectories:] = values, values[:, -1:]
        outputs = np.empty((len(self.outputs), years, blocks * LANES))
        setup = self.code, self.work, self.bases, self.tables.arrays, self.mesh, self.wiring
        self.kernels_built_in_full += machine.run(*setup, carried, series, outputs, self.rng)
        numbers[:] = carried.swapaxes(0, 1).reshape(-1, blocks * LANES)[: len(numbers), :trajectories]
        return dict(zip(self.outputs, outputs[:, :, :trajectories], strict=True))
