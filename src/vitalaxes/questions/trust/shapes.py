"""How far growth would move if the distributions of next size had the shapes that the records show."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from vitalaxes.errors import InputError
from vitalaxes.inference.further_draws import observed_sizes
from vitalaxes.inference.richer_shapes import better_shapes, with_rate
from vitalaxes.population.model import Population
from vitalaxes.questions.trust.long_run import LongRun
from vitalaxes.records.fitted.census import Census
from vitalaxes.verdicts import Check
from vitalaxes.wording import change, words

FEWEST_POINTS = 200  # the richer shapes are sharper than the one that the mesh was chosen for
AS_OBSERVED = {"family": "observed"}


def _edited(population: Population, key: str, keys: dict[str, Any], values: Mapping[str, Any]) -> Population:
    mesh = replace(population.mesh, blurred=tuple(rate for rate in population.mesh.blurred if rate != key))
    return replace(population.with_values(values), study=with_rate(population.study, key, keys), mesh=mesh)


def _alternatives(typical: Population, key: str, census: Census) -> Iterator[tuple[str, Population]]:
    study, rate = typical.study, typical.study.rates[key]
    if not (rate.variables or rate.random or rate.year_effect):
        sizes, counts = observed_sizes(census.rates[key].response)
        values = {f"{key}.value_{i + 1}": size for i, size in enumerate(sizes)}
        values |= {f"{key}.share_{i + 1}": count for i, count in enumerate(counts)}
        yield "family: observed", _edited(typical, key, AS_OBSERVED, values)
        return
    for edit in better_shapes(study, key, census):
        shifted = {name: typical.parameters[name] + shift for name, shift in edit.shifts.items()}
        yield str(edit), _edited(typical, key, edit.keys, edit.shape | shifted)


def shapes_of_sizes(long_run: LongRun, census: Census) -> Iterator[Check]:
    """At the posterior means, with the edited rate's parameters from a pilot fit."""
    population = long_run.population
    study, cycle = population.study, population.cycle
    sizes = [key for key in study.regressions if any(step.size == key for step in cycle.transitions)]
    if study.kind != "joint" or cycle.regulated or not sizes:
        return
    typical = replace(population, parameters=population.parameters.summarised(np.mean))
    points = max(population.mesh.points, int(FEWEST_POINTS / len(cycle.continuous) ** 0.5))
    # Uncorrected, a peak that the mesh cannot resolve would invent individuals.
    typical = typical.with_mesh(points=points, correct_eviction=population.mesh.correct_eviction or True)
    before = float(long_run.growth_of(typical)[0])
    effects: dict[str, list[tuple[str, float]]] = {key: [] for key in sizes}
    for key in sizes:
        for edit, other in _alternatives(typical, key, census):
            with suppress(InputError):  # a shape too extreme to project
                effects[key].append((edit, float(long_run.growth_of(other)[0]) - before))
    key = max(effects, key=lambda key: abs(effects[key][-1][1]) if effects[key] else -1)
    if not effects[key]:
        yield Check("size_shapes", "ok", 0.0, "No other spread, skew or tails fit the sizes better.")
        return
    best, effect = effects[key][-1]
    verdict = long_run.judge(effect)

    def growth(added: float) -> str:
        return change(long_run.median + added)

    text = f"The records of {words(key)} are better fitted with {{{best}}} in that rate."
    text += f" That would change growth from {growth(0)} to about {growth(effect)} a year."
    advice = f"Make that edit to the rate '{key}'."
    if verdict != "ok":
        # The simplest edit that takes up most of the effect is the quickest to fit.
        simple, part = next((edit, own) for edit, own in effects[key] if long_run.judge(effect - own) == "ok")
        advice += f" {{{simple}}} alone gives {growth(part)}." if simple != best else ""
    yield Check("size_shapes", verdict, effect, text, advice, effect)
