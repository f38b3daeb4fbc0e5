"""How far the thesis's estimate moves with the chains. It is one point, so its projections cannot show that."""

from dataclasses import replace

import numpy as np

from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.cases import prepare_case
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.progress import track
from vitalaxes.questions.intervals.computation import intervals
from vitalaxes.questions.intervals.keys import Intervals
from vitalaxes.questions.perturbation.computation import perturbation
from vitalaxes.questions.perturbation.keys import Perturbation
from vitalaxes.spec.analyses import MAIN, Case
from vitalaxes.spec.config import Runs
from vitalaxes.summaries import Stacks


def half_chains(fit: Fit) -> list[Fit]:
    sizes = fit.tree["posterior"].sizes
    halves = np.array_split(np.arange(sizes["draw"]), 2)
    return [Fit(fit.tree.isel(chain=[chain], draw=half)) for chain in range(sizes["chain"]) for half in halves]


def chain_errors(inputs: Inputs, runs: Runs) -> Results:
    """Each half of each chain is projected through the same years."""
    study, stacks = inputs.study, Stacks()
    constant, scaled = study.asks(Intervals), study.asks(Perturbation)
    assert constant is not None and scaled is not None
    parts = half_chains(inputs.fits[MAIN])
    for part in track(parts, "half chains"):
        setting, _ = prepare_case(study, Case(estimate="rescaled_mean"), part, runs, inputs.seed)
        setting.run = replace(setting.run, trajectories=runs.trajectories)
        stacks.add("growth", intervals(setting, constant)["intervals"])
        stacks.add("thresholds", perturbation(setting, scaled)["perturbation_threshold"])
    tables = stacks.tables()
    errors = {
        "intervals_chain_error": tables["growth"].groupby("interval")["log_growth"],
        "threshold_chain_error": tables["thresholds"].groupby("shortest")["factor"],
    }
    return {name: groups.sem().rename("chain_error").reset_index() for name, groups in errors.items()}
