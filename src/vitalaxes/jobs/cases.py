"""Run one analysis for each of its cases, and stack the tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.climate.supplied import supplied_covariates
from vitalaxes.climate.windows import gather_with_weather, scenario_weather
from vitalaxes.errors import InputError
from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.deferred import LOADED
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.population.environment import Environment, Regime
from vitalaxes.population.eviction import measure_eviction
from vitalaxes.population.mesh import Mesh
from vitalaxes.population.mesh_choice import choose_mesh
from vitalaxes.population.model import Population
from vitalaxes.population.possible import check_possible
from vitalaxes.population.projection import Run
from vitalaxes.population.runs_of_years import of_axes
from vitalaxes.population.weather import Weather
from vitalaxes.progress import log, track
from vitalaxes.records.fitted.followed import followed_years
from vitalaxes.records.table import Records
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.analyses import MAIN, Analysis, AnyAnalysis, Case
from vitalaxes.spec.config import Runs
from vitalaxes.spec.data import Data
from vitalaxes.spec.study import Study
from vitalaxes.spec.vital_rate import CROP, CROWDING
from vitalaxes.summaries import Stacks

SMOOTH_POINTS = 50
OBSERVED = "observed"  # the climate of the fitted years
Reader = Callable[[Data], dict[str, Records]]


@dataclass
class Setting:
    """One case of an analysis. With continuous states, `settle_mesh` must be called before projecting."""

    population: Population
    environment: Environment
    run: Run
    case: Case
    fit: Fit | None = None
    draws: int = 1
    read: Reader = lambda _: {}
    rehearsed: set[str] | None = None  # in a rehearsal, which keeps its mesh: the settings already tried
    mesh_report: dict[str, Any] | None = None
    runs: Runs = field(default_factory=Runs)
    own: "Setting | None" = None  # of a further case: the study's own

    @property
    def first(self) -> bool:
        return self.own is None

    @cached_property
    def posterior(self) -> Population:
        """The same model with posterior draws, whatever the estimate."""
        estimate = self.fit.estimate("posterior", self.draws) if self.fit else None
        return Population.build(self.population.study, estimate).with_values(self.case.values)

    @property
    def place(self) -> str:
        return ", ".join(f"{column} {level}" for column, level in self.environment.at.items())

    def followed_years(self) -> tuple[int, ...]:
        """The fitted years in which a step began, among any that the case names."""
        study, fitted = self.population.study, self.population.parameters.fitted_years
        if fitted is None:
            raise InputError(f"{study.name}: years: no rate has fitted year effects")
        census = gather_with_weather(study, self.read(study.data_in_use()))
        years = [year for year in followed_years(self.population.declared, census) if year in fitted.years]
        first, last = self.case.years or (-np.inf, np.inf)
        if not (chosen := tuple(year for year in years if first <= year <= last)):
            raise InputError(f"{study.name}: years: no step began from {first} to {last}; those that did are {years}")
        return chosen

    def from_now(self, weather: Weather) -> Weather:
        """Date a forecast from the last census. With no records there is no present, and it is met as it stands."""
        if not (weather.in_order and self.fit):
            return weather
        study = self.population.study
        census = gather_with_weather(study, self.read(study.data_in_use()))
        return weather.from_year(followed_years(self.population.declared, census)[-1] + study.step)

    def climates(self, spec: Analysis) -> dict[str, Environment]:
        """The environment under each climate that the analysis names; or else the study's own, under its name."""
        study, environments = self.population.study, {}
        for name, climate in spec.other_climates.items():
            if self.fit is None:
                raise InputError(f"{study.name}: analyses.{spec.key}.climates: needs rates that are fitted to weather")
            values = scenario_weather(study, self.read(study.data_in_use()), climate, self.fit.years)
            years = tuple(range(climate.years[0], climate.years[1] + 1))
            weather = Weather(values, climate.in_order, years, f"{study.name}: analyses.{spec.key}.climates.{name}")
            environments[name] = replace(self.environment, weather=(*self.environment.weather, self.from_now(weather)))
        supplied = study.projection.covariates
        return environments or {supplied.table if supplied else OBSERVED: self.environment}

    @property
    def period(self) -> str:
        """By the years that it does have."""
        years = self.environment.period
        return f"years {years[0]} to {years[-1]}" if len(years) > 1 else "".join(f"the year {year}" for year in years)

    @property
    def changed(self) -> str:
        case = self.case
        values = ", ".join(f"{key} {value:g}" for key, value in case.values.items())
        values = values if len(case.values) <= 3 else f"{len(case.values)} values set"
        return ", ".join(filter(None, [self.place, self.period, values]))

    @property
    def name(self) -> str:
        """Of the case, by all that sets it apart."""
        case = self.case
        parts = [
            case.variant * (case.variant != MAIN),
            self.changed,
            case.estimate,
            case.selection and f"{case.selection} selection",
        ]
        return ", ".join(filter(None, parts)) or "the whole study"

    @property
    def years_are_alike(self) -> bool:
        """Whether rates were fitted, and nothing makes one year better than another."""
        study = self.population.study
        given = any(key.endswith(".year_sd") for key in study.given)
        weather = set(study.covariates(study.fitted)) - {*study.local, *study.indicators, CROWDING, CROP}
        return bool(self.fit) and not (study.varying or given or weather)

    def assumptions(self, *, with_trend: bool, with_runs: bool = True) -> str:
        """How the coming years are taken to differ from independent ones like those fitted."""
        population = self.population
        runs, trends = of_axes(population, "autocorrelation"), of_axes(population, "trend") if with_trend else {}
        chances = {key: population.parameters[f"{key}.chance"][0] for key in population.study.projection.catastrophes}
        phrases = [f"an autocorrelation of {np.median(rho):.2g} in {axis}" for axis, rho in runs.items()]
        phrases = phrases if with_runs and not self.environment.period else []  # its years are resampled as they were
        phrases += [f"a trend of {slope[0]:+.2g} a year in {axis}" for axis, slope in trends.items()]
        phrases += [f"a yearly chance of {chance:.2g} of {key}" for key, chance in chances.items() if chance]
        phrases += ["no good or bad years"] * (self.years_are_alike and not phrases)
        if supplied := population.study.projection.covariates:
            weather = self.environment.weather[0]
            span = f"{weather.first_year or weather.years[0]} to {weather.years[-1]}"
            phrases.append(f"the years {span} of '{supplied.table}', {'in order' if weather.in_order else 'at random'}")
        return " and ".join(phrases)

    def cycling(self, interval: tuple[int, int] | None) -> Environment:
        return self.under(Regime.uniform(*interval) if interval else None)

    def under(self, regime: Regime | None) -> Environment:
        return replace(self.environment, regime=regime)

    @property
    def mesh_seed(self) -> int:
        return derive_seed(self.run.seed, "mesh")

    def settle_mesh(self, environment: Environment, *, smooth: bool = False) -> Population:
        """Choose the mesh in an environment that is typical of the analysis. A `smooth` one is fine enough to plot."""
        seed = self.mesh_seed
        if self.rehearsed is not None:
            if (tried := f"{self.case} {environment}") not in self.rehearsed:
                self.rehearsed.add(tried)
                measure_eviction(self.population, environment, seed)
            return self.population
        choice = choose_mesh(self.population, environment, seed)
        if smooth and self.population.cycle.continuous and not self.population.cycle.mesh.points:
            choice = replace(choice, mesh=replace(choice.mesh, points=max(choice.mesh.points, SMOOTH_POINTS)))
        self.population = replace(self.population, mesh=choice.mesh)
        self.mesh_report = choice.row() | measure_eviction(self.population, environment, seed)
        if not self.mesh_report["meets_tolerance"]:
            log.warning("%s: the mesh leaves an error of %.1g in log growth", self.population.study.name, choice.error)
        return self.population

    def use_mesh(self, mesh: Mesh) -> None:
        """One that is at least as wide and fine as that settled, whose error it reports."""
        self.population = replace(self.population, mesh=mesh)
        if self.mesh_report:
            self.mesh_report |= {"lower": mesh.lower, "upper": mesh.upper, "points": mesh.points}


Analyse = Callable[[Setting, AnyAnalysis], Tables]  # given one case, and the keys of its analysis


def cases_of(spec: Analysis, study: Study, fit: Fit | None) -> list[Case]:
    """With one for each level that `for_each` asks for, among the places of the study's own."""
    cases, at = spec.cases, study.projection.at
    if fit and spec.for_each and (places := fit.parameters.places):
        for column in spec.for_each:
            within = places.shares({key: level for key, level in at.items() if key != column}) > 0
            levels = dict.fromkeys(np.array(places.labels[column])[within].tolist())
            cases += [cases[0].model_copy(update={"at": at | {column: level}}) for level in levels]
    return cases


def prepare_case(
    study: Study, case: Case, fit: Fit | None, runs: Runs, seed: int, read: Reader = lambda _: {}
) -> tuple[Setting, dict[str, str]]:
    """The setting, and the labels of its rows."""
    variant = study.variant(case.variant)
    estimate = (case.estimate or variant.projection.estimate) if fit else "given"
    selection = "kernel" if case.years else case.selection or variant.projection.selection
    population = Population.build(variant, fit.estimate(estimate, runs.draws) if fit else None).with_values(case.values)
    for key, catastrophe in variant.projection.catastrophes.items():
        check_possible(catastrophe.change, population, f"projection.catastrophes.{key}")
    trajectories = runs.trajectories if population.parameters.draws > 1 else runs.point_trajectories
    run = Run(seed, trajectories, runs.years, runs.burn_in)
    at = variant.projection.at if case.at is None else case.at
    bootstrap = estimate == "posterior" and variant.projection.year_weights == "uncertain"
    setting = Setting(
        population, Environment(selection, at=at, bootstrap=bootstrap), run, case, fit, runs.draws, read, runs=runs
    )
    if spec := variant.projection.covariates:
        tables = read(variant.data_in_use())
        recorded = pd.DataFrame(fit.covariates, fit.years) if fit else pd.DataFrame()
        years, values = supplied_covariates(variant, tables, population.inputs({}), recorded)
        weather = Weather(values, spec.in_order, tuple(years.tolist()), tables[spec.table].source)
        setting.environment = replace(setting.environment, weather=(setting.from_now(weather),))
    if case.years:
        setting.environment = replace(setting.environment, period=setting.followed_years())
    return setting, {"variant": case.variant, "changed": setting.changed, "estimate": estimate, "selection": selection}


def run_cases(
    study: Study,
    name: str,
    analyse: Analyse[Any],
    fits: Mapping[str, Fit],
    runs: Runs,
    seed: int,
    read: Reader = lambda _: {},
) -> Tables:
    """`case` 0 is the study's own."""
    spec = getattr(study.analyses, name)
    stacks, own = Stacks(), None
    for number, case in enumerate(track(cases_of(spec, study, fits.get(MAIN)), name)):
        if case.variant not in fits and study.variant(case.variant).can_be_fitted:
            if not own:
                raise InputError(f"{study.name}: analyses.{name}: its variant '{case.variant}' could not be fitted")
            continue
        setting, labels = prepare_case(study, case, fits.get(case.variant), runs, seed, read)
        setting.own, own = own, own or setting
        # A variant may change the analysis too.
        tables = analyse(setting, getattr(setting.population.study.analyses, name))
        if setting.mesh_report:
            tables[f"{name}_mesh"] = pd.DataFrame([setting.mesh_report])
        for key, table in tables.items():
            if len(table):
                stacks.add(key, pd.DataFrame({"case": number, **labels, **table.to_dict("list")}))
    return stacks.tables()


def run_analysis(inputs: Inputs, analyse: Annotated[Analyse[Any], LOADED], runs: Runs) -> Results:
    return run_cases(inputs.study, inputs.job.name, analyse, inputs.fits, runs, inputs.seed, inputs.read)
