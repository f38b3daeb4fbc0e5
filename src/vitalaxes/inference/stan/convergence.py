"""Sample, and try harder when the draws fall short, keeping what the chains have learnt."""

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from vitalaxes.inference.labelling import DRAWS
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.diagnostics import SMALLEST_EBFMI, diagnose, judge
from vitalaxes.inference.stan.embedded import EmbeddedPosterior
from vitalaxes.inference.stan.engines import CmdStanPosterior, Posterior, Sampler, Samples, Start
from vitalaxes.progress import log
from vitalaxes.seeds import derive_seed

Focus = Callable[[xr.Dataset], xr.Dataset]
STRETCHES = 5  # of a run, so that one that diverges can be given up early
LARGEST_RHAT_TO_LENGTHEN = 1.05  # chains that are further apart need a longer warm-up too
HOPELESS_RHAT = 2.0
HOPELESS = "hopeless"  # the attribute of a fit that was given up, which names its worst quantity


def sample_until_converged(
    program: Path,
    data: dict[str, Any],
    label: Callable[[Samples], xr.Dataset],
    settings: FitSettings,
    acceptance: float,
    focus: Focus | None = None,
) -> tuple[dict[str, xr.Dataset], dict[str, str]]:
    """The groups and attributes of the first attempt that converges, or else of the last.

    Chains that stay far apart in two attempts, or in one in which they could hardly move, are given up.
    """
    counts, history, far_apart = settings.sampling, [], 0
    engine = CmdStanPosterior if settings.stan.engine == "cmdstan" else EmbeddedPosterior
    posterior = engine(program, data, settings.scratch, settings.name, settings.executables)
    acceptance = counts.acceptance or acceptance
    sampler = Sampler(settings.seed, counts.chains, counts.warmup, counts.draws, acceptance, threads=settings.threads)
    outcome = settings.labels()
    start: Start | None = None
    kept: Samples | None = None
    for attempt in range(1, counts.attempts + 1):
        sampler = replace(sampler, seed=derive_seed(settings.seed, "attempt", attempt))
        last = attempt == counts.attempts
        tried = {key: value for key, value in asdict(sampler).items() if key != "threads"} | {"lengthened": bool(kept)}
        if kept:
            samples = _draw(posterior, replace(sampler, thin=sampler.thin // 2), kept.end, whole=last)
        else:
            samples = _draw(posterior, sampler, posterior.tuned(sampler, start), whole=last)
        if samples.divergences and not last:
            problems = [f"{samples.divergences} divergences"]
            sampler, start, kept = _with_smaller_steps(sampler), samples.end, None
        else:
            samples = Samples.joined([kept, samples], thin=2) if kept else samples
            groups = _diagnosed(label(samples), samples, focus)
            verdict = judge(groups["diagnostics"])
            if not verdict.rhat < HOPELESS_RHAT:
                stuck = np.mean(samples.statistics["tree_depth"] >= sampler.depth) > 0.9
                far_apart += 2 if stuck else 1
            problems, sampler = verdict.problems, replace(sampler, thin=sampler.thin * 2)
            kept = samples if verdict.rhat < LARGEST_RHAT_TO_LENGTHEN and verdict.ebfmi >= SMALLEST_EBFMI else None
            if not kept:
                sampler, start = replace(sampler, warmup=sampler.warmup * 3), None
        history.append(tried | {"problems": problems})
        if not problems:
            break
        if far_apart >= 2 and not last:
            log.info("%s: attempt %d: %s; given up", settings.name, attempt, ", ".join(problems))
            outcome[HOPELESS] = str(groups["diagnostics"]["rhat"].fillna(np.inf).idxmax().item())
            break
        ending = "NOT CONVERGED" if last else "lengthening the chains" if kept else "trying stricter settings"
        log.info("%s: attempt %d: %s; %s", settings.name, attempt, ", ".join(problems), ending)
    return groups, outcome | {"engine": samples.engine, "attempts": json.dumps(history)}


def _with_smaller_steps(sampler: Sampler) -> Sampler:
    return replace(sampler, acceptance=1 - (1 - sampler.acceptance) / 6, depth=sampler.depth + 1)


def _draw(posterior: Posterior, sampler: Sampler, start: Start, *, whole: bool) -> Samples:
    """Unless it must be `whole`, the run ends with the first stretch that has a divergence."""
    parts: list[Samples] = []
    for index, draws in enumerate(np.array_split(np.arange(sampler.draws), STRETCHES)):
        stretch = replace(sampler, seed=derive_seed(sampler.seed, "stretch", index), warmup=0, draws=len(draws))
        parts.append(posterior.sample(stretch, parts[-1].end if parts else start))
        if parts[-1].divergences and not whole:
            break
    return Samples.joined(parts)


def _diagnosed(posterior: xr.Dataset, samples: Samples, focus: Focus | None) -> dict[str, xr.Dataset]:
    reported = {key: (DRAWS, values) for key, values in samples.statistics.items()}
    statistics = xr.Dataset(reported, {key: posterior[key] for key in DRAWS})
    diagnostics = diagnose(focus(posterior) if focus else posterior, statistics)
    statistics["diverging"] = statistics["diverging"].astype(bool)  # as ArviZ expects it
    return {"posterior": posterior, "sample_stats": statistics, "diagnostics": diagnostics}
