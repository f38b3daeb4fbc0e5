"""Sample, and try harder when the draws fall short."""

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from vitalaxes.inference.labelling import DRAWS
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.diagnostics import Verdict, diagnose, judge
from vitalaxes.inference.stan.engines import Sampler, Samples, sample
from vitalaxes.progress import log
from vitalaxes.seeds import derive_seed

Focus = Callable[[xr.Dataset], xr.Dataset]


def sample_until_converged(
    program: Path,
    data: dict[str, Any],
    label: Callable[[Samples], xr.Dataset],
    settings: FitSettings,
    acceptance: float,
    focus: Focus | None = None,
) -> tuple[dict[str, xr.Dataset], dict[str, str]]:
    """The groups and attributes of the first attempt that converges, or else of the last."""
    history = []
    counts = settings.sampling
    run = partial(sample, program, data, engine=settings.stan.engine, executables=settings.executables)
    acceptance = counts.acceptance or acceptance
    sampler = Sampler(settings.seed, counts.chains, counts.warmup, counts.draws, acceptance, threads=settings.threads)
    for attempt in range(1, counts.attempts + 1):
        sampler = replace(sampler, seed=derive_seed(settings.seed, "attempt", attempt))
        samples = run(sampler, scratch=settings.scratch, label=settings.name)
        posterior = label(samples)
        reported = {key: (DRAWS, values) for key, values in samples.statistics.items()}
        statistics = xr.Dataset(reported, {key: posterior[key] for key in DRAWS})
        statistics["diverging"] = statistics["diverging"].astype(bool)
        diagnostics = diagnose(focus(posterior) if focus else posterior, statistics)
        verdict = judge(diagnostics)
        problems = verdict.problems
        tried = {key: value for key, value in asdict(sampler).items() if key != "threads"}
        history.append(tried | {"problems": problems})
        if not problems:
            break
        sampler = _stricter(sampler, verdict)
        ending = "trying stricter settings" if attempt < settings.sampling.attempts else "NOT CONVERGED"
        log.info("%s: attempt %d: %s; %s", settings.name, attempt, ", ".join(problems), ending)
    attributes = settings.labels() | {"engine": samples.engine}
    groups = {"posterior": posterior, "sample_stats": statistics, "diagnostics": diagnostics}
    return groups, attributes | {"attempts": json.dumps(history)}


def _stricter(sampler: Sampler, verdict: Verdict) -> Sampler:
    """Smaller steps after divergences; longer chains, thinned to the same draws, after poor mixing."""
    if verdict.divergences:
        sampler = replace(sampler, acceptance=1 - (1 - sampler.acceptance) / 6, depth=sampler.depth + 1)
    if replace(verdict, divergences=0).problems:
        sampler = replace(sampler, warmup=sampler.warmup * 2, thin=sampler.thin * 2)
    return sampler
