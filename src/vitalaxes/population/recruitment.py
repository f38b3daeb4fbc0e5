"""Recruits that need not be in proportion to their parents, as expressions.

The fitted model is in records/fitted/crowding.py.

Three limits keep recruits within what the records support. Below the least crowding on record they are in proportion to
the parents again, so that a population can dwindle and die out. Far above the most, the plots are full and they rise no
further. And no year is much better than the best on record.
"""

from dataclasses import replace
from math import log
from typing import TYPE_CHECKING

from vitalaxes.population.effects import SPARED, within
from vitalaxes.rates.parameters import best_year_name, usual_year_name
from vitalaxes.rates.predictors import FULL_CROWDING, LEAST_CROWDING, MOST_CROWDING, expected_response, yearly_part
from vitalaxes.spec.expression import Expr, combine, literal, name
from vitalaxes.spec.vital_rate import COMPENSATION, CROP, CROWDING

if TYPE_CHECKING:
    from vitalaxes.population.model import Population

# Times the recruits for each parent of the best year on record. A limit at that year itself would lower the mean.
BEYOND_THE_BEST = 1.25
NO_OUTPUT = 1e-100


def meaning(population: "Population", key: str, state: str | None) -> Expr:
    """Write out the crowding, the crop, or the rate of recruits."""
    if key == CROWDING:
        return within(name(CROWDING), name(LEAST_CROWDING), name(MOST_CROWDING))
    return _crop(population, state) if key == CROP else _recruits(population, key, state)


def _crop(population: "Population", state: str | None) -> Expr:
    if (rate := population.study.crop_rate) is None:
        return literal(0.0)
    crop = yearly_part(population.study, rate, population.parameters.values) - name(usual_year_name(rate))
    return population.within_range(crop, state)


def _recruits(population: "Population", key: str, state: str | None) -> Expr:
    """For each unit of this year's output, such as a flower."""
    study, parameters = population.study, population.parameters.values
    crowding = name(CROWDING)
    if (change := _change_in_output(population, key, state)) is not None:
        crowding = crowding + Expr("log", Expr("max", change, NO_OUTPUT))
    excess = Expr("max", yearly_part(study, key, parameters) - name(best_year_name(key)) - log(BEYOND_THE_BEST), 0.0)
    no_room = (1.0 - name(f"{key}.{COMPENSATION}")) * Expr("max", crowding - name(FULL_CROWDING), 0.0)
    # The fit sets recruits against a usual year's output, so the year's own crop is divided out.
    recruits = expected_response(study, key, parameters) / Expr("exp", excess + no_room + name(CROP))
    return population.within_range(recruits, state, {CROWDING: Expr("max", crowding, name(LEAST_CROWDING))})


def _change_in_output(population: "Population", key: str, state: str | None) -> Expr | None:
    """What actions and catastrophes multiply the output of parents by: all that comes before the rate of recruits."""
    cycle = population.cycle
    routes = [cycle.transitions[index] for index in cycle.routes_of(key) if cycle.transitions[index].source == state]
    if not (routes and population.effects):
        return None
    factors = cycle.factors(routes[0])
    output = combine("multiply", factors[: factors.index(name(key))])
    # An axis acts on the year's crop, whose bearing on recruits has a coefficient of its own.
    direct = tuple(own for own in population.effects if own.target.partition(".")[0] not in population.study.axes)
    changed, usual = (replace(population, effects=effects).written_out(output, state) for effects in (direct, ()))
    parts = [] if changed is usual else [changed / Expr("max", usual, NO_OUTPUT)]
    parts += [population.written_out(name(SPARED), state)] if population.removes else []
    return combine("multiply", parts) if parts else None
