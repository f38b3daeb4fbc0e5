"""What happens to the numbers once the transitions are done: immigrants, added individuals and a ceiling."""

from collections.abc import Mapping

from vitalaxes.population.effects import CEILING, at_size
from vitalaxes.population.model import TINY, Population, resident_name
from vitalaxes.spec.expression import Expr, combine, literal, name


def in_whole_numbers(population: Population, parts: Mapping[str, Expr], label: str) -> dict[str, Expr]:
    """Each is rounded up or down at random, in such a way that a whole total stays as it is."""
    offset, rounded = Expr("uniform", literal(0.0), value=label), {}
    for state, part in parts.items():
        rounded[state] = Expr("whole", part, offset)
        offset += population.summed(part)
    return rounded


def completed(population: Population, residents: Mapping[str, Expr], *, drawn: bool) -> dict[str, Expr]:
    """Each state's numbers at the next census. If `drawn`, immigrants are Poisson and all numbers are whole."""
    numbers, named = dict(residents), {resident_name(state): own for state, own in residents.items()}
    for state, arriving in population.arrivals.items():
        expected = arriving.substitute(lambda key: named.get(key, name(key)))
        numbers[state] += Expr("poisson", expected, value=state) if drawn else expected
    for index, effect in enumerate(population.effects):
        label = f"effect {index}"
        if effect.how == "add":
            state = population.states_of(effect)[0]  # of several ages, the youngest
            added = effect.amount * effect.when
            if effect.size:
                added *= at_size(population.written_out(effect.size, state), population.mesh)
            numbers[state] += in_whole_numbers(population, {state: added}, label)[state] if drawn else added
        elif effect.how == CEILING:
            counted = {state: numbers[state] for state in population.states_of(effect)}
            total = combine("add", list(map(population.summed, counted.values())))
            share = Expr("min", effect.amount / Expr("max", total, TINY), 1.0)
            kept = {state: own * share for state, own in counted.items()}
            numbers |= in_whole_numbers(population, kept, label) if drawn else kept
    return numbers
