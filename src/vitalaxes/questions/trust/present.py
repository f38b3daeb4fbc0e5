"""Whether the population is still there, and whether the life cycle's density is the one that was recorded."""

from collections.abc import Iterator, Sequence

from vitalaxes.inference.posterior import Fit
from vitalaxes.population.density import ADVICE, compare_densities
from vitalaxes.population.last_census import last_census
from vitalaxes.population.model import Population
from vitalaxes.records.table import Records
from vitalaxes.verdicts import GONE, Check
from vitalaxes.wording import listed, words


def gone(year: int, hidden: Sequence[str] = ()) -> Check:
    """The alarm for a last census that found no one. States that are `hidden` from it may still hold some."""
    found = f"nobody was alive at the last census, in {year}."
    advice = "If that census was not made in full, take its rows out."
    if hidden:
        found = f"The population is gone, but for any {listed(map(words, hidden))} that no census counts: {found}"
        return Check(GONE, "alarm", year, found, f"{advice} To project those, give them under 'life_cycle.start'.")
    return Check(GONE, "alarm", year, f"The population is gone: {found}", advice)


def still_there(population: Population, tables: dict[str, Records]) -> Iterator[Check]:
    census = last_census(population, tables, None)
    if census.gone:
        yield gone(census.year + population.study.step, census.hidden)


def density_as_recorded(population: Population, fit: Fit, tables: dict[str, Records]) -> Iterator[Check]:
    for density in compare_densities(population, fit, tables):
        if density.partial and density.agrees:
            continue
        gap = density.computed - density.recorded
        yield Check("density", "ok" if density.agrees else "alarm", gap, density.finding, ADVICE)
