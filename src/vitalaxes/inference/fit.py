"""Fit all vital rates jointly, and try harder when the fit falls short."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from vitalaxes.data.observations import Census
from vitalaxes.inference.axes_data import lay_out_axes
from vitalaxes.inference.diagnostics import Verdict, diagnose, judge
from vitalaxes.inference.engines import PROGRAMS, Sampler, Samples, sample
from vitalaxes.inference.labelling import DRAWS, label_axes_draws, label_draws, labelled
from vitalaxes.inference.pilot import fit_pilot
from vitalaxes.inference.posterior import Fit, SmoothFit
from vitalaxes.inference.priors import resolve_priors
from vitalaxes.inference.smooths.rates import fit_smooth_rates
from vitalaxes.inference.stan_data import lay_out
from vitalaxes.progress import log
from vitalaxes.seeds import derive_seed, generator
from vitalaxes.spec.config import Sampling, Stan
from vitalaxes.spec.priors import Prior
from vitalaxes.spec.rates import RateModel


@dataclass(frozen=True)
class FitJob:
    """How to run a fit, and what to write on it."""

    seed: int
    sampling: Sampling = field(default_factory=Sampling)
    stan: Stan = field(default_factory=Stan)
    threads: int = 1
    scratch: Path = Path()
    name: str = "fit"
    data: str = "field"
    scale: str = "standard"

    @classmethod
    def from_task(cls, task: dict[str, Any], scratch: Path, threads: int = 1) -> "FitJob":
        """From a rule's params."""
        labels = {key: task[key] for key in ("name", "data", "scale")}
        return cls(task["seed"], Sampling(**task["sampling"]), Stan(**task["stan"]), threads, scratch, **labels)


def fit_rates(
    model: RateModel,
    census: Census,
    job: FitJob,
    focus: Callable[[xr.Dataset], xr.Dataset] = lambda posterior: posterior,
    priors: dict[str, Prior] | None = None,
) -> Fit:
    """`focus` gives the quantities on which convergence is judged, for a fit that serves one purpose only. `priors`
    are those of another census, in place of the defaults that would follow this one."""
    if model.method != "stan":
        return _fit_smooths(model, census, job)
    problem: Any
    labeller: Any
    if model.explicit_axes:
        program, problem, labeller = "latent_axes.stan", lay_out_axes(model, census), label_axes_draws
    else:
        problem = lay_out(model, census, exact=job.stan.likelihood == "exact", priors=priors)
        program, labeller = "vital_rates.stan", label_draws

    def label(samples: Samples) -> xr.Dataset:
        return labeller(model, census, problem, samples.variables, generator(job.seed, "axes"))

    groups, attributes = sample_until_converged(
        PROGRAMS / program, problem.data, label, focus, job, 0.9 if model.explicit_axes else 0.95
    )
    compressed = {} if model.explicit_axes else problem.rows
    details = {
        "priors": {key: str(prior) for key, prior in problem.priors.items()},
        "compression": {key: {"nodes": rows.nodes, "error": rows.error} for key, rows in compressed.items()},
    }
    return Fit(_tree(model, census, groups, attributes, details))


def rough_fit(model: RateModel, census: Census) -> Fit:
    """Two equal draws of the right shape, for trying a study out. They must never enter a result."""
    if model.method != "stan":
        return _fit_smooths(model, census, FitJob(0, Sampling(draws=10)))
    if model.explicit_axes:
        lay_out_axes(model, census)
    priors = resolve_priors(model, census)
    values = dict.fromkeys([*model.estimated, *(f"{rate}.year_sd" for rate in model.with_residual)], 0.0)
    values |= {key: 1e-3 for key in values if key.endswith((".sd", ".year_sd"))}
    values |= {f"{axis}.{lag}": 0.0 for axis, lag in model.lag_drivers}
    for key, rate in model.fitted.items():
        pilot = fit_pilot(key, rate, census, priors)
        values |= dict(zip(model.fixed_parameters(key), [*pilot.coefficients, pilot.spread], strict=False))
    effects, axes = (
        np.zeros((2, len(names), len(census.years))) if names else None for names in (model.varying, model.axes)
    )
    posterior = labelled(model, census, 1, {key: np.full(2, value) for key, value in values.items()}, effects, axes)
    return Fit(_tree(model, census, {"posterior": posterior}, {"name": "rough"}, {}))


def _fit_smooths(model: RateModel, census: Census, job: FitJob) -> Fit:
    posterior, details = fit_smooth_rates(model, census, job.sampling.draws, generator(job.seed))
    attributes = {"name": job.name, "data": job.data, "scale": job.scale, "method": model.method}
    return SmoothFit(_tree(model, census, {"posterior": posterior}, attributes, details))


def _tree(
    model: RateModel, census: Census, groups: dict[str, xr.Dataset], attributes: dict[str, str], details: dict[str, Any]
) -> xr.DataTree:
    seen = np.zeros(len(census.years), dtype=np.int8)
    for rate in model.varying:
        seen[census.rates[rate].year] = 1
    yearly = {key: ("year", values) for key, values in (census.covariates | {"has_year_effect": seen}).items()}
    sizes = [census.rates[key].size for key, rate in model.fitted.items() if rate.uses_size]
    details = details | {
        "row_counts": census.row_counts.to_dict("list"),
        "size_range": [min(map(np.min, sizes)), max(map(np.max, sizes))] if sizes else [],
    }
    attributes |= {key: json.dumps(value) for key, value in details.items()} | {"model": model.model_dump_json()}
    root, constants = xr.Dataset(attrs=attributes), xr.Dataset(yearly, {"year": census.years})
    return xr.DataTree.from_dict({"/": root, "constant_data": constants, **groups})


def sample_until_converged(
    program: Path,
    data: dict[str, Any],
    label: Callable[[Samples], xr.Dataset],
    focus: Callable[[xr.Dataset], xr.Dataset],
    job: FitJob,
    acceptance: float,
) -> tuple[dict[str, xr.Dataset], dict[str, str]]:
    """The groups and attributes of the first attempt that converges, or else of the last."""
    history = []
    counts = job.sampling
    sampler = Sampler(
        job.seed, counts.chains, counts.warmup, counts.draws, counts.acceptance or acceptance, threads=job.threads
    )
    for attempt in range(1, counts.attempts + 1):
        sampler = replace(sampler, seed=derive_seed(job.seed, "attempt", attempt))
        samples = sample(program, data, sampler, engine=job.stan.engine, scratch=job.scratch, label=job.name)
        posterior = label(samples)
        statistics = xr.Dataset(
            {key: (DRAWS, values) for key, values in samples.statistics.items()},
            {key: posterior[key] for key in DRAWS},
        )
        statistics["diverging"] = statistics["diverging"].astype(bool)
        diagnostics = diagnose(focus(posterior), statistics)
        verdict = judge(diagnostics)
        problems = verdict.problems
        history.append(
            {key: value for key, value in asdict(sampler).items() if key != "threads"} | {"problems": problems}
        )
        if not problems:
            break
        sampler = _stricter(sampler, verdict)
        ending = "trying stricter settings" if attempt < job.sampling.attempts else "NOT CONVERGED"
        log.info("%s: attempt %d: %s; %s", job.name, attempt, ", ".join(problems), ending)
    attributes = {"name": job.name, "data": job.data, "scale": job.scale, "engine": samples.engine}
    groups = {"posterior": posterior, "sample_stats": statistics, "diagnostics": diagnostics}
    return groups, attributes | {"attempts": json.dumps(history)}


def _stricter(sampler: Sampler, verdict: Verdict) -> Sampler:
    """Smaller steps after divergences; longer chains, thinned to the same draws, after poor mixing."""
    if verdict.divergences:
        sampler = replace(sampler, acceptance=1 - (1 - sampler.acceptance) / 6, depth=sampler.depth + 1)
    if replace(verdict, divergences=0).problems:
        sampler = replace(sampler, warmup=sampler.warmup * 2, thin=sampler.thin * 2)
    return sampler
