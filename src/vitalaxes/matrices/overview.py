"""What `vitalaxes matrix` reports. A value that is not finite is None, and `notes` says why."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.matrices import extinction
from vitalaxes.matrices.life_history import METRICS, LifeHistory
from vitalaxes.matrices.random_years import Years, random_growth
from vitalaxes.matrices.response import Difference, stochastic_difference, variance_by_entry
from vitalaxes.matrices.spectrum import Spectrum, Undefined, Value, measure
from vitalaxes.matrices.transients import INDICES, Transients

LARGE_REMAINDER = 0.1  # of the difference


@dataclass(frozen=True)
class Matrices:
    """Each array is (matrix, to, from)."""

    whole: Floats
    stages: list[str]
    parts: tuple[Floats, Floats] | None = None  # survival and fecundity
    reference: Floats | None = None
    notes: list[str] = field(default_factory=list)  # on how they were read


class Overview:
    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.notes: list[str] = []

    def add(self, values: dict[str, Value]) -> None:
        self.values |= {key: None if why else value for key, (value, why) in values.items()}
        self.notes += [f"No {key}: {why}." for key, (_, why) in values.items() if why]

    def attempt(self, key: str, make: Callable[[], Any]) -> None:
        """`make` gives an array, or a dict with that key among others."""
        try:
            made = make()
            self.values |= made if isinstance(made, dict) else {key: made.tolist()}
        except Undefined as why:
            self.add({key: Value(why.value, str(why))})


def _add_random_years(found: Overview, matrices: Floats, years: Years) -> None:
    growth = random_growth(matrices, years)
    finite = bool(np.isfinite(growth.by_draw[0]))
    found.values["log_lambda_s"] = float(growth.by_draw[0]) if finite else None
    found.values["log_lambda_s_se"] = float(growth.error_by_draw[0]) if finite else None
    if not finite:
        found.notes.append("No log_lambda_s: some runs of years leave no one alive, so extinction is certain.")
    found.attempt("variance_alone", lambda: variance_by_entry(matrices))


def _add_difference(found: Overview, matrices: Floats, reference: Floats, years: Years) -> None:
    change = Difference(matrices, reference)
    found.values |= {"lambda_against": found.values["lambda"] - change.difference, "difference": change.difference}
    found.attempt("contributions", lambda: change.contributions)
    found.attempt("effects_alone", lambda: change.effects_alone)
    found.attempt("effects_at_midpoint", lambda: change.effects_at_midpoint)
    for key, rest in (("contributions", "remainder"), ("effects_alone", "interactions")):
        found.values[rest] = found.values[key] and change.difference - float(np.sum(found.values[key]))
    if max(len(matrices), len(reference)) > 1:
        found.attempt("log_lambda_s_difference", lambda: stochastic_difference(matrices, reference, years))
    for whole, rest in (("difference", "remainder"), ("log_lambda_s_difference", "log_lambda_s_remainder")):
        left, noise = abs(found.values.get(rest) or 0), 2 * found.values.get(f"{whole}_se", 0)
        if left > max(LARGE_REMAINDER * abs(found.values.get(whole) or 0), noise, 1e-3):
            found.notes.append(f"The contributions are a poor approximation of {whole} here: see {rest}.")


def _add_risk(found: Overview, matrices: Matrices, start: extinction.Start, years: Years) -> None:
    found.values |= {"horizon": start.years, "threshold": start.threshold, "chance_fates": matrices.parts is not None}
    if matrices.parts:
        found.values |= extinction.of_individuals(*matrices.parts, start, years, matrices.stages)
    else:
        found.values |= extinction.of_expected_numbers(matrices.whole, start, years)
        found.notes.append(
            "The risk leaves out the chance fates of individuals: for those, pass --survival and --fecundity."
        )


def overview(matrices: Matrices, years: Years, start: extinction.Start | None = None) -> dict[str, Any]:
    spectrum, found = Spectrum(matrices.whole.mean(axis=0)), Overview()
    found.values["lambda"], found.notes = spectrum.growth, matrices.notes + spectrum.notes
    found.add(measure(spectrum, ["damping_ratio"]) | measure(Transients(spectrum), INDICES))
    found.attempt("stable_structure", lambda: spectrum.stable)
    found.attempt("reproductive_value", lambda: spectrum.reproductive_value)
    found.attempt("elasticity", lambda: spectrum.elasticity)
    if matrices.parts:
        survival, fecundity = (part.mean(axis=0) for part in matrices.parts)
        found.add(
            measure(
                LifeHistory(survival, fecundity, names=matrices.stages), [key for key in METRICS if key != "growth"]
            )
        )
    if len(matrices.whole) > 1:
        _add_random_years(found, matrices.whole, years)
    if matrices.reference is not None:
        _add_difference(found, matrices.whole, matrices.reference, years)
    if start:
        _add_risk(found, matrices, start, years)
    return found.values | {"notes": found.notes, "stages": matrices.stages}
