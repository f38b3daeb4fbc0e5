"""Would a size's records be fitted better with a spread that follows size, or with skew and heavy tails?"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import yaml

from vitalaxes.aliases import Floats
from vitalaxes.inference.design import Design
from vitalaxes.inference.pilot import Pilot, fit_pilot
from vitalaxes.inference.priors import resolve_priors
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import SIZE, TRANSLATED_FAMILIES, Rate

MOST_ROWS = 100_000
FEWEST_SIZES = 5  # distinct ones, for a curve through them


@dataclass(frozen=True)
class Edit:
    """Changes to the keys of a rate. `shape` and `shifts` are the pilot's: new values, and shifts of the terms."""

    keys: dict[str, Any]
    gain: float  # in log likelihood
    shape: dict[str, float]
    shifts: dict[str, float]

    def __str__(self) -> str:
        """As in a study file."""
        return yaml.safe_dump(self.keys, default_flow_style=True, sort_keys=False, width=1000).strip()[1:-1]


def _candidates(rate: Rate, sizes: Floats, *, skewed: bool) -> Iterator[list[dict[str, Any]]]:
    """Rounds of rival edits. Each adds to the last one that was taken up."""
    varied = len(np.unique(sizes)) >= FEWEST_SIZES
    if varied and SIZE not in rate.shape.get("log_sd", {}):
        yield [{"log_sd": [SIZE]}]
    if varied and len(rate.log_sd) < 2:
        # A parabola in the log SD can soar at the rare sizes, where a line with one corner does not.
        corners = sorted({float(f"{corner:.2g}") for corner in np.quantile(sizes, [0.25, 0.5, 0.75])})
        hinges = [f"max({SIZE}, {corner:g})" for corner in corners if sizes.min() < corner < sizes.max()]
        yield [{"log_sd": [term]} for term in (f"{SIZE}^2", *hinges) if term not in rate.log_sd]
    if skewed and rate.family != "johnson_su":
        yield [{"family": "johnson_su"}]
    if skewed and varied and not rate.skew:
        yield [{"family": "johnson_su", "skew": [SIZE]}]


def with_rate(model: RateModel, key: str, keys: dict[str, Any]) -> Any:
    return model.model_copy(update={"rates": model.rates | {key: model.rates[key].model_copy(update=keys)}})


def better_shapes(model: RateModel, key: str, census: Census, *, skewed: bool = True) -> list[Edit]:
    """Ever richer edits, each of which lowers the BIC of the one before. They are from pilot fits."""
    rate, rows = model.rates[key], census.rates[key]
    if rate.family not in TRANSLATED_FAMILIES:
        return []
    rows = rows.subset(slice(None, None, -(-len(rows.year) // MOST_ROWS)))
    census = replace(census, rates=census.rates | {key: rows})

    def pilot_with(keys: dict[str, Any]) -> tuple[Pilot, dict[str, float]]:
        edited = with_rate(model, key, keys)
        pilot = fit_pilot(Design(edited, key, census), resolve_priors(edited, census))
        return pilot, dict(zip(edited.fixed_parameters(key), pilot.fixed_values, strict=True))

    first, own = last, before = pilot_with({})
    edits: list[Edit] = []
    for rivals in _candidates(rate, rows.size, skewed=skewed):
        taken, tried = edits[-1].keys if edits else {}, []
        for more in rivals:
            terms = {"log_sd": [*taken.get("log_sd", rate.log_sd), *more["log_sd"]]} if "log_sd" in more else {}
            with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):  # as when a term repeats another
                tried.append((taken | more | terms, *pilot_with(taken | more | terms)))
        if not (tried := [own for own in tried if np.isfinite(own[1].log_likelihood)]):
            continue
        keys, pilot, values = max(tried, key=lambda own: own[1].log_likelihood)
        if pilot.log_likelihood - last.log_likelihood > 0.5 * (len(values) - len(before)) * np.log(len(rows.year)):
            of_mean = [f"{key}.{term}" for term in pilot.design.terms]
            shape, shifts = (
                {name: values[name] for name in values if name not in of_mean},
                {name: values[name] - own[name] for name in of_mean},
            )
            edits.append(Edit(keys, pilot.log_likelihood - first.log_likelihood, shape, shifts))
            last, before = pilot, values
    return edits
