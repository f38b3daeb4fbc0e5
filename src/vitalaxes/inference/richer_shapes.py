"""Would a size's records be fitted better with a spread that follows size, or with skew and heavy tails?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vitalaxes.data.census import Census
from vitalaxes.inference.design import Design
from vitalaxes.inference.pilot import Pilot, fit_pilot
from vitalaxes.inference.priors import resolve_priors
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import SIZE, TRANSLATED_FAMILIES, Rate

MOST_ROWS = 100_000
FEWEST_SIZES = 5  # distinct ones, for a curve through them


@dataclass(frozen=True)
class Edit:
    """Changes to the keys of a rate. `values` are the pilot's: new ones for the shape, and shifts of the terms."""

    keys: dict[str, Any]
    gain: float  # in log likelihood
    shape: dict[str, float]
    shifts: dict[str, float]

    def __str__(self) -> str:
        return ", ".join(f"{key}: {value}".replace("'", "") for key, value in self.keys.items())


def _candidates(rate: Rate, sizes: int, *, skewed: bool) -> Iterator[dict[str, Any]]:
    """Each adds to the last one that was taken up."""
    for term in (SIZE, f"{SIZE}^2") if sizes >= FEWEST_SIZES else ():
        if term.replace("^", "_") not in rate.shape.get("log_sd", {}):
            yield {"log_sd": [term]}
    if skewed and rate.family != "johnson_su":
        yield {"family": "johnson_su"}
    if skewed and sizes >= FEWEST_SIZES and not rate.skew:
        yield {"family": "johnson_su", "skew": [SIZE]}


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
    for more in _candidates(rate, len(np.unique(rows.size)), skewed=skewed):
        keys = edits[-1].keys if edits else {}
        keys = (
            keys | more | ({"log_sd": [*keys.get("log_sd", rate.log_sd), *more["log_sd"]]} if "log_sd" in more else {})
        )
        try:
            pilot, values = pilot_with(keys)
        except np.linalg.LinAlgError:  # the new term repeats one that is there
            continue
        if pilot.log_likelihood - last.log_likelihood > 0.5 * (len(values) - len(before)) * np.log(len(rows.year)):
            terms = [f"{key}.{term}" for term in pilot.design.terms]
            shape, shifts = (
                {name: values[name] for name in values if name not in terms},
                {name: values[name] - own[name] for name in terms},
            )
            edits.append(Edit(keys, pilot.log_likelihood - first.log_likelihood, shape, shifts))
            last, before = pilot, values
    return edits
