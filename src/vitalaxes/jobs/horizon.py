"""Follow the numbers from now to a horizon: what `viability` and `actions` share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.regulation import regulated_by_place
from vitalaxes.population.censused import on_mesh, rows_of
from vitalaxes.population.effects import CEILING, Effect
from vitalaxes.population.environment import Environment
from vitalaxes.population.last_census import LastCensus, last_census
from vitalaxes.population.model import TINY, Population
from vitalaxes.population.plain import GROWTH
from vitalaxes.population.projection import Run, project
from vitalaxes.population.risk import enough_trajectories
from vitalaxes.population.weather import Weather
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.expression import literal, name
from vitalaxes.spec.horizon import HorizonAnalysis
from vitalaxes.summaries import quantiles

PLACE_SHARE = "share of the place"
MOST_LANES, FEWEST_TRAJECTORIES = 256, 4  # for each draw of a population in many places
Scenario = tuple[Population, Environment]


@dataclass(frozen=True)
class Outcome:
    """Of one scenario from one starting total."""

    falls: Floats  # (draw, trajectory): the year of first being below the threshold, or infinity
    lowest: Floats  # (draw, trajectory)
    fan: pd.DataFrame  # quantiles of the numbers at each census

    @property
    def extinct(self) -> Any:
        return np.isfinite(self.falls)

    def joined(self, more: "Outcome") -> "Outcome":
        return Outcome(np.hstack([self.falls, more.falls]), np.hstack([self.lowest, more.lowest]), self.fan)


class Horizon:
    """Make it once the mesh is settled. Every scenario starts from the same numbers, and meets the same years."""

    def __init__(self, setting: Setting, spec: HorizonAnalysis, usual: Environment) -> None:
        self.setting, self.spec, self.usual, self.population = setting, spec, usual, setting.population
        self.step, named = self.population.study.step, spec.counted or self.population.declared.states
        self.counted = [own for state in named for own in self.population.classes_of(state)]
        self._starts: dict[int, Floats] = {}

    @cached_property
    def census(self) -> LastCensus | None:
        study, parameters = self.population.study, self.population.parameters
        if self.spec.start != "last_census":
            return None
        if parameters.fitted_years and len(parameters.fitted_years.sites) > 1:
            cause = "a REML fit has no one population to start from; give 'numbers', or use 'method: stan'"
            raise InputError(f"{study.name}: analyses.{self.spec.key}.start: {cause}")
        shares = parameters.places.shares(self.usual.at) if parameters.places else None
        return last_census(self.population, self.setting.read(study.data_in_use()), shares)

    @cached_property
    def shown(self) -> list[str]:
        """The states in the fan. After a census, those that it counts."""
        return [state for state in self.counted if not (self.census and state in self.census.hidden)] or self.counted

    @property
    def gone(self) -> bool:
        """Whether it starts from a census that found no one alive."""
        return bool(self.census and self.census.gone and not self.spec.numbers)

    @property
    def first_year(self) -> int:
        """The year of the census that it starts from, or else 0."""
        return self.census.year + self.step * self.gone if self.census else 0

    @cached_property
    def together(self) -> tuple[int, ...]:
        """A census's individuals each stay in their place, unless one density regulates them all."""
        key = f"{self.population.study.name}: analyses.{self.spec.key}"
        by_place = regulated_by_place(self.setting, key, from_census=self.census is not None)
        as_one = self.population.cycle.regulated and not by_place
        if as_one or not (self.census and self.population.parameters.places):
            return ()
        return tuple(np.unique(pd.concat(self.census.individuals)["place"]).tolist())

    @cached_property
    def width(self) -> int:
        """Trajectories in a batch."""
        wanted = self.setting.run.trajectories
        if self.population.parameters.draws == 1 or not self.together:
            return wanted
        return min(wanted, max(MOST_LANES // len(self.together), FEWEST_TRAJECTORIES))

    def _settled(self, draw: int) -> Floats:
        """(row, trajectory): long-run structures, with a block of trajectories for each place."""
        lanes = self.width * (len(self.together) or 1)
        run = Run(derive_seed(self.setting.run.seed, "before"), lanes, self.setting.run.burn_in, draws=(draw,))
        numbers = np.repeat(self.population.start()[:, None], lanes, axis=1)
        # The years that led up to now were like those recorded, whatever is asked of the years to come.
        weather = self.usual.weather if self.setting.fit is None else ()
        before = replace(self.usual, together=self.together, weather=weather)
        list(next(project(self.population, before, run, start=lambda _: numbers)))
        return numbers / np.maximum(numbers.sum(axis=0), TINY)

    @cached_property
    def _guessed(self) -> list[str]:
        """The states that no census counts, and that `life_cycle.start` does not give."""
        cycle = self.population.cycle
        guessed = [state for state in (self.census.hidden if self.census else []) if state not in cycle.start]
        if guessed and cycle.disturbance:
            cause = f"no census counts '{guessed[0]}', and its share swings with the time since a disturbance"
            place = f"{self.population.study.name}: analyses.{self.spec.key}.start"
            raise InputError(f"{place}: {cause}; give its number under life_cycle.start")
        return guessed

    @cached_property
    def _needs_long_run(self) -> bool:
        if self.census:
            return bool(self._guessed) or any(len(states) > 1 for states in self.census.states)
        return not (self.spec.start or self.population.cycle.disturbance or self.population.cycle.regulated)

    def _first_numbers(self, draw: int) -> Floats:
        """(row, place, trajectory), where the last two may be of length 1."""
        census, given = self.census, self.population.start()
        structure = self._settled(draw) if self._needs_long_run else given[:, None]
        if census is None:
            return structure[:, None]
        cells = [own.assign(cell=np.searchsorted(self.together, own["place"])) for own in census.individuals]
        groups, places = zip(census.states, cells, strict=True), len(self.together) or 1
        stable = structure.reshape(len(given), places, -1).mean(axis=2) if self._needs_long_run else given
        numbers = on_mesh(self.population, groups, places, stable, census.hidden)
        stated = rows_of(self.population, [state for state in census.hidden if state not in self._guessed])
        there = numbers[~rows_of(self.population, census.hidden)].sum(axis=0)
        numbers[stated] = np.outer(given[stated], there / there.sum())
        if self.gone:
            numbers[~rows_of(self.population, census.hidden)] = 0
        return numbers[:, :, None]

    def start(self, draw: int) -> Floats:
        if (key := draw if self._needs_long_run else 0) not in self._starts:
            self._starts[key] = self._first_numbers(key)
        return self._starts[key]

    def _total(self, numbers: Floats) -> Floats:
        return numbers[rows_of(self.population, self.counted)].sum(axis=(0, 1))

    @cached_property
    def numbers(self) -> list[float]:
        """The totals to start from. Where uncounted states are among them, that of a census is a median."""
        if self.spec.numbers or not self.census:
            return self.spec.numbers or [float(self._total(self.population.start()[:, None]))]
        draws = range(self.population.parameters.draws)
        return [round(float(np.median([self._total(self.start(draw)) for draw in draws])), 6)]

    def _dated(self, weather: Weather) -> Weather:
        """A forecast begins at the census, and must have every year up to the horizon."""
        weather = weather.from_year(self.first_year) if self.census else weather
        if weather.first_year is None:
            return weather
        first = self.first_year or weather.first_year
        needed = range(first, first + self.spec.years, self.step)
        if missing := sorted(set(needed) - set(weather.years)):
            cause = f"has no year {missing[0]}, and analyses.{self.spec.key} meets {first} to {needed[-1]} in order"
            advice = "Supply those years, shorten the horizon, or take out 'in_order' to draw the years at random"
            raise InputError(f"{weather.source}: {cause}. {advice}")
        return weather

    def _from_now(self, environment: Environment) -> Environment:
        weather = tuple(map(self._dated, environment.weather))
        since = -1 if self.since_at_start is None else self.since_at_start - 1
        year_before = self.first_year - self.step if self.census else None
        environment = replace(environment, trending=True, crowding=True, together=self.together)
        return replace(environment, weather=weather, since=since, year_before=year_before)

    @cached_property
    def since_at_start(self) -> int | None:
        """Years since the last disturbance, in the first projected year, if the study or the records say."""
        if self.spec.years_since_disturbance is not None:
            return self.spec.years_since_disturbance
        fit, disturbance = self.setting.fit, self.population.cycle.disturbance
        if not (self.census and fit and disturbance and disturbance.since in fit.covariates):
            return None
        last = max(int(np.searchsorted(fit.years, self.first_year, side="right")) - 1, 0)
        return max(round(fit.covariates[disturbance.since][last]) + self.first_year - int(fit.years[last]), 0)

    def _limited(self, population: Population) -> Population:
        if self.spec.ceiling:
            population = population.with_effects(
                Effect(CEILING, literal(self.spec.ceiling), states=tuple(self.counted))
            )
        return population

    def _by_place(self, population: Population) -> Population:
        """Each place has its starting share of a ceiling, and of any number added or removed."""
        if len(self.together) < 2 or not population.density_dependent:
            return population
        there = self.start(0).sum(axis=(0, 2)) + TINY
        effects = tuple(
            replace(effect, amount=effect.amount * name(PLACE_SHARE)) if effect.counts_individuals else effect
            for effect in population.effects
        )
        shares = np.repeat(there / there.sum(), self.width)[None]
        return replace(population, effects=effects).with_values({PLACE_SHARE: shares})

    def _as_text(self, states: list[str]) -> str:
        declared = self.population.declared
        whole = [state for state in declared.states if set(self.population.classes_of(state)) & set(states)]
        return " + ".join(f"total({state})" if state in declared.continuous else state for state in whole)

    def totals(self, scenario: Scenario, number: float, batch: int = 0, *, expected: bool = False) -> Floats:
        """(counted or shown, census, draw, trajectory), from the start. `expected` leaves out fates and the ceiling."""
        population = self._by_place(scenario[0] if expected else self._limited(scenario[0]))
        environment = replace(self._from_now(scenario[1]), demographic=self.spec.chance_fates and not expected)
        seed = derive_seed(self.setting.run.seed, "batch", batch) if batch else self.setting.run.seed
        blocks = len(self.together) or 1
        whole = population.density_dependent or environment.demographic or population.study.recruitment
        run = Run(seed, blocks * self.width, self.spec.years // self.step + 1)
        record = {"counted": self._as_text(self.counted), "shown": self._as_text(self.shown)}

        def start(draw: int) -> Floats:
            numbers = self.start(draw)
            if self.spec.numbers or not self.census:
                numbers = numbers * (number / np.maximum(self._total(numbers), TINY))
            return np.broadcast_to(numbers, (len(numbers), blocks, self.width)).reshape(len(numbers), -1).copy()

        draws = []
        for draw, chunks in enumerate(project(population, environment, run, record, start=start)):
            parts = list(chunks)
            growth, *kept = (np.vstack([part[key] for part in parts]) for key in (GROWTH, *record))
            with np.errstate(all="ignore"):
                logs = np.log(np.vstack([start(draw).sum(axis=0), growth[:-1]])).cumsum(axis=0)
                numbers = np.array(kept) * (1.0 if whole else np.exp(np.minimum(logs, 600)))
            draws.append(numbers.reshape(len(record), len(growth), blocks, self.width).sum(axis=2))
        return np.stack(draws, axis=2)

    def _outcome(self, totals: Floats) -> Outcome:
        below = totals[0] < self.spec.threshold * (1 - 1e-12)
        falls = np.where(below.any(axis=0), below.argmax(axis=0) * self.step, np.inf)
        years = np.arange(totals.shape[1]) * self.step + self.first_year
        fan = pd.DataFrame({"year": years, **quantiles(totals[1].reshape(len(years), -1).T)})
        return Outcome(falls, totals[0].min(axis=0), fan)

    def one_batch(self, scenario: Scenario, numbers: Sequence[float], batch: int = 0) -> list[Outcome]:
        if self.spec.chance_fates or self.spec.ceiling or scenario[0].density_dependent or len(numbers) == 1:
            return [self._outcome(self.totals(scenario, number, batch)) for number in numbers]
        totals = self.totals(scenario, numbers[0], batch)
        return [self._outcome(totals * (number / numbers[0])) for number in numbers]

    def outcomes(self, scenarios: Sequence[Scenario], numbers: Sequence[float]) -> list[Outcome]:
        """For each scenario, then each number. Draws get further batches until their noise is small."""
        found: list[Outcome] = []
        for batch in range(max(self.setting.runs.point_trajectories // self.width, 1)):
            more = [outcome for scenario in scenarios for outcome in self.one_batch(scenario, numbers, batch)]
            found = list(map(Outcome.joined, found, more)) if found else more
            if self.population.parameters.draws == 1 or all(enough_trajectories(own.extinct) for own in found):
                break
        return found

    def history(self) -> pd.DataFrame:
        """The counts so far, of the states in the fan. None where it starts from another total."""
        if self.census is None or self.spec.numbers:
            return pd.DataFrame({"year": np.arange(0)})
        history, groups = self.census.history, enumerate(self.census.states)
        shown = [group for group, states in groups if group in history and set(states) & set(self.shown)]
        counts = history.assign(counted=history[shown].sum(axis=1))[["counted", "same_plots"]]
        if self.gone:
            counts.loc[self.first_year] = 0, counts["same_plots"].iloc[-1]
        return counts.reset_index()

    def terms(self) -> dict[str, Any]:
        """Columns that say what was asked and assumed."""
        spec, census = self.spec, self.census
        terms: dict[str, Any] = {"years": spec.years, "threshold": spec.threshold, "chance_fates": spec.chance_fates}
        terms |= {"ceiling": spec.ceiling or np.nan, "assumes": self.setting.assumptions(with_trend=True)}
        states = self.population.declared.states
        guessed = [state for state in states if self.population.classes_of(state)[0] in self._guessed]
        return terms | {
            "named_climate": bool(spec.climates),
            "number": self.numbers[0],
            "only_total_of_start": self._needs_long_run and not (census or spec.numbers) and len(states) > 1,
            "counted_states": ", ".join(spec.counted),
            "census_year": self.first_year if census else np.nan,
            "recorded": sum(own["number"].sum() for own in census.individuals) * (not self.gone) if census else np.nan,
            "never_counted": ", ".join(guessed),
            "fan_is_total": self.shown == self.counted,
            "share_unvisited": census.share_unvisited if census and not spec.numbers else np.nan,
            "may_be_sample": bool(census and not (census.has_lives or spec.numbers)),
        }
