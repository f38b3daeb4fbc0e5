"""The program that takes reproductive values back a year, and adds up what each rate does to log growth.

population/adjoint.py has the same in plain arrays, and says what it means.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from vitalaxes.population.compiled.program import Program, moved
from vitalaxes.population.model import NextSize, Population
from vitalaxes.spec.expression import Expr, combine, literal, name
from vitalaxes.spec.vital_rate import SIZE

SLOPE_STEP = 1e-6  # of a mesh step


class Backward(Program):
    """It carries the reproductive values, and then for each of `keys` the sums over years of the derivative, of its
    product with the rate, and of the rate. Its inputs are the year's, and then the numbers at its start."""

    def __init__(self, population: Population, slopes: Sequence[Mapping[str, Expr]]) -> None:
        super().__init__(population)
        states, continuous = list(population.cycle.states), population.cycle.continuous
        self._sized_names = {f"{state}.value" for state in continuous}
        earlier: dict[str, list[Expr]] = {state: [] for state in states}
        effects: dict[tuple[str, str], list[Expr]] = defaultdict(list)
        for flow, step, own in zip(population.flows, population.cycle.transitions, slopes, strict=True):
            gain, numbers = name(f"{flow.target}.value"), name(flow.source)
            worth = self._expected(gain, flow.size) if flow.size else gain
            earlier[flow.source].append(flow.weight * worth)
            for rate, slope in own.items():
                effects[rate, flow.source].append(slope * worth * numbers)
            if step.size and flow.size:
                effects[step.size, flow.source].append(flow.weight * self._slope(gain, flow.size, worth) * numbers)
        values = {state: combine("add", parts) for state, parts in earlier.items()}
        totals = [values[state] * name(state) for state in states]
        scale = literal(1.0) / combine("add", [Expr("total", own) if self.has_size(own) else own for own in totals])
        following = {f"{state}.value": (value, scale) for state, value in values.items()}
        self.keys = list(effects)
        for (rate, state), parts in effects.items():
            effect, level = combine("add", parts) * scale, population.resolve(rate, state)
            for index, term in enumerate((effect, effect * level, level)):
                key = f"{state}.{rate}.sum {index}"
                self._sized_names |= {key} if state in continuous else set()
                following[key] = name(key) + term, literal(1.0)
        self.wire(following, [*population.inputs({}), *states], [])

    def _has_size(self, node: Expr) -> bool:
        if node.op == "name":
            return node.value in self._sized_names or super()._has_size(node)
        parts = node.args[1:] if node.op == "gather" else node.args
        return node.op == "move" or (node.op != "total" and any(map(self.has_size, parts)))

    def _expected(self, gain: Expr, size: NextSize) -> Expr:
        if size.family == "observed":  # it has no density, and is the same from every size
            return Expr("total", gain * moved(literal(1.0), size))
        return moved(gain, size, "gather")

    def _slope(self, gain: Expr, size: NextSize, worth: Expr) -> Expr:
        """Of `worth`, in the mean of next size."""
        mesh = self.population.mesh
        if size.family == "gaussian" and mesh.correct_eviction != "ends":
            centre = self._expected(name(SIZE), size) if mesh.correct_eviction else size.mean
            return (self._expected(gain * name(SIZE), size) - centre * worth) / (size.spread[0] * size.spread[0])
        step = SLOPE_STEP * mesh.step
        return (self._expected(gain, NextSize(size.family, size.mean + step, size.spread)) - worth) / step
