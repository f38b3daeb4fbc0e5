"""How well does each structure of year effects recover a known model? (Hindle 2017, appendix A1.)"""

from dataclasses import asdict, dataclass, replace
from fnmatch import filter as matching
from itertools import combinations, islice, product

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Rows
from vitalaxes.errors import InputError
from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.settings import FitSettings
from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import growth_to_precision
from vitalaxes.population.individuals import simulate_individuals
from vitalaxes.population.mesh_choice import choose_mesh
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run
from vitalaxes.progress import track
from vitalaxes.questions.simulation.keys import Simulation
from vitalaxes.rates.parameters import Parameters
from vitalaxes.records.fitted.observations import gather
from vitalaxes.records.table import Records
from vitalaxes.seeds import derive_seed, generator
from vitalaxes.spec.base import merged, validated
from vitalaxes.spec.config import SimulationCounts
from vitalaxes.spec.study import Study
from vitalaxes.summaries import quantiles


def random_correlation(size: int, rng: np.random.Generator) -> Floats:
    """Uniform over correlation matrices, as are those of a Wishart with size + 1 degrees of freedom."""
    vectors = rng.standard_normal((size, size + 1))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors @ vectors.T


def true_population(study: Study, spec: Simulation, rng: np.random.Generator) -> Population:
    population = Population.build(study)
    if not spec.random_correlations:
        return population
    effects = population.parameters.residuals
    matrix = random_correlation(len(effects), rng)
    given = {key: value for key, value in study.given.items() if not key.startswith("correlation.")}
    given |= {f"correlation.{a}.{b}": matrix[i, j] for (i, a), (j, b) in combinations(enumerate(effects), 2)}
    return Population.build(study.model_copy(update={"given": given}))


def sample_records(
    truth: Population, spec: Simulation, years: int, burn_in: int, rng: np.random.Generator
) -> dict[int, pd.DataFrame]:
    """A data set of each length, from a random stretch of one long run."""
    starts = {length: burn_in + int(rng.integers(max(years - length, 0) + 1)) for length in spec.lengths}
    tables: dict[int, list[pd.DataFrame]] = {length: [] for length in spec.lengths}
    last = max(start + length for length, start in starts.items())
    for index, year in enumerate(islice(simulate_individuals(truth, spec.population, rng), last)):
        for length, start in starts.items():
            if start <= index < start + length:
                chosen = rng.permutation(spec.population)[: rng.integers(spec.individuals[0], spec.individuals[1] + 1)]
                columns = {key: values[chosen] for key, values in year.records.items()}
                tables[length].append(pd.DataFrame({"year": index - start, **columns}))
    return {length: pd.concat(parts, ignore_index=True) for length, parts in tables.items()}


def study_to_fit(study: Study, spec: Simulation, structure: str) -> Study:
    """The same life cycle, with every rate to be estimated from simulated records."""
    changes = {
        "rates": {key: {"response": key, "year_effect": f"{key}.year_sd" in study.given} for key in study.rates},
        "year_effects": {"structure": structure},
        "data": {"tables": {"individuals": {"file": "simulated"}}},
        "given": None,
        "analyses": None,
    }
    content = merged(study.model_dump(mode="json"), changes)
    estimated = validated(Study, content, study.name).estimated
    priors = {key: prior for key, prior in spec.priors.items() if ".loading." not in key or matching(estimated, key)}
    return validated(Study, content | {"priors": priors}, f"{study.name}: analyses.simulation")


def comparable_parameters(study: Study, parameters: Parameters) -> dict[tuple[str, str], Floats]:
    """Draws by (kind, name) of what all structures share: fixed effects, and total SDs and correlations of years."""
    values = {
        ("sd" if key.endswith((".sd", ".dispersion")) else "coefficient", key): parameters[key]
        for rate in study.rates
        for key in study.fixed_parameters(rate)
    }
    rates = parameters.residuals
    covariance = parameters.year_covariance(rates, list(study.axes))
    sds = np.sqrt(np.einsum("dii->di", covariance))
    values |= {("year_sd", rate): sds[:, i] for i, rate in enumerate(rates)}
    for (i, first), (j, second) in combinations(enumerate(rates), 2):
        values["correlation", f"{first}, {second}"] = covariance[:, i, j] / (sds[:, i] * sds[:, j])
    return values


@dataclass(frozen=True)
class Replicate:
    """One true model, and a fit of each structure to each of its data sets. `settings.seed` is the replicate's own."""

    study: Study
    counts: SimulationCounts
    settings: FitSettings

    def run(self) -> tuple[Rows, Rows]:
        """A row for each fit, whether or not it worked, and a row for each parameter of each fit."""
        spec, counts = self.study.asks(Simulation), self.counts
        assert spec is not None
        truth = true_population(self.study, spec, generator(self.settings.seed, "correlations"))
        true_growth = self._growth(truth, counts.projection.point_trajectories, "truth")
        true_values = comparable_parameters(self.study, truth.parameters)
        data_sets = sample_records(truth, spec, counts.years, counts.burn_in, generator(self.settings.seed, "records"))
        fits: Rows = []
        parameters: Rows = []
        for length, structure in track(list(product(spec.lengths, spec.structures)), self.settings.name):
            labels = {"years": length, "structure": structure}
            row = labels | {"truth": true_growth["log_growth"], "truth_mc_error": true_growth["mc_error"]}
            study = study_to_fit(self.study, spec, structure)
            seed = derive_seed(self.settings.seed, length, structure)
            settings = replace(self.settings, seed=seed, name=f"{self.settings.name}, {length} years, {structure}")
            try:
                census = gather(study, {"individuals": Records("simulated records", data_sets[length])})
                fit = fit_rates(study.rate_model(), census, settings)
                population = Population.build(study, fit.estimate("posterior", counts.projection.draws))
                growth = self._growth(population, counts.projection.trajectories, length)
            except InputError as error:
                fits.append(row | {"problems": str(error)})
                continue
            overview = fit.overview()
            fits.append(row | growth | asdict(fit.verdict) | {key: overview[key] for key in ("attempts", "problems")})
            parameters += [
                labels | {"kind": kind, "parameter": key, "truth": true_values[kind, key][0], **quantiles(draws)}
                for (kind, key), draws in comparable_parameters(study, fit.parameters).items()
            ]
        return fits, parameters

    def _growth(self, population: Population, trajectories: int, label: str | int) -> dict[str, float]:
        seed, runs = derive_seed(self.settings.seed, "growth", label), self.counts.projection
        choice = choose_mesh(population, Environment(), seed)
        run = Run(seed, trajectories, runs.years, runs.burn_in)
        estimate = growth_to_precision(replace(population, mesh=choice.mesh), Environment(), run, runs.widening)
        return estimate.summary() | {"mesh_points": choice.mesh.points, "mesh_error": choice.error}
