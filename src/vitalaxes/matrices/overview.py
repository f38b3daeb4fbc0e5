"""What `vitalaxes matrix` reports."""

from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.matrices.spectrum import Spectrum, Undefined, measure
from vitalaxes.matrices.transients import INDICES, Transients
from vitalaxes.population.growth import LogGrowth
from vitalaxes.seeds import generator

TRAJECTORIES = 64


def random_growth(matrices: Floats, years: int, seed: int) -> LogGrowth:
    """With one of the (matrix, to, from) drawn each year. A tenth as many years again are a burn-in."""
    rng, numbers = generator(seed, "matrices"), np.ones((TRAJECTORIES, matrices.shape[1]))
    logs = np.zeros(TRAJECTORIES)
    for year in range(-(years // 10) - 1, years):
        chosen = rng.integers(len(matrices), size=TRAJECTORIES)
        for index in np.unique(chosen):
            numbers[chosen == index] = numbers[chosen == index] @ matrices[index].T
        totals = numbers.sum(axis=1)
        numbers /= np.maximum(totals, 1e-300)[:, None]
        with np.errstate(divide="ignore"):
            logs += np.log(totals) if year >= 0 else 0
    return LogGrowth(logs[None] / years)


def overview(matrices: Floats, years: int, seed: int) -> dict[str, Any]:
    """A value that is not finite is None, and `notes` says why."""
    spectrum = Spectrum(matrices.mean(axis=0))
    values = measure(spectrum, ["damping_ratio"]) | measure(Transients(spectrum), INDICES)
    result: dict[str, Any] = {"lambda": spectrum.growth}
    result |= {key: None if why else value for key, (value, why) in values.items()}
    notes = spectrum.notes + [f"No {key}: {why}." for key, (_, why) in values.items() if why]
    for key, name in {"stable_structure": "stable", "reproductive_value": "", "elasticity": ""}.items():
        try:
            result[key] = getattr(spectrum, name or key).tolist()
        except Undefined as why:
            result[key] = None
            notes.append(f"No {key}: {why}.")
    if len(matrices) > 1:
        growth = random_growth(matrices, years, seed)
        finite = bool(np.isfinite(growth.by_draw[0]))
        result["log_lambda_s"] = float(growth.by_draw[0]) if finite else None
        result["log_lambda_s_se"] = float(growth.error_by_draw[0]) if finite else None
        if not finite:
            notes.append("No log_lambda_s: some runs of years leave no one alive, so extinction is certain.")
    return result | {"notes": notes}
