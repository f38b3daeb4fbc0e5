"""Keys that are valid, and would change nothing in the study that has them. A study file with one is refused.

Whoever wrote such a key believes that it is in the answer. Left alone are names that are defined and not used, such as
a further window, and keys that say how to read what a file may come to hold.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

if TYPE_CHECKING:
    from vitalaxes.spec.study import Study

Idle = Iterator[tuple[str, str]]  # the path of a key, and why it would do nothing


def _under(place: str, keys: str, reason: str) -> Idle:
    return ((f"{place}.{key}".lstrip("."), reason) for key in keys.split())


def _of_rates(study: "Study") -> Idle:
    for key, rate in study.rates.items():
        place = f"rates.{key}"
        if not rate.response:
            of_a_fit = "trials size table where typical_year_sd axis_share shrink sparse"
            yield from _under(place, of_a_fit, "the rate has no response, and so is not fitted")
            if any(name.startswith((f"{key}.loading.", f"{key}.year_sd")) and own for name, own in study.given.items()):
                yield f"{place}.year_effect", "'given' has the rate vary between years"
            continue
        if study.method == "stan":
            yield from _under(place, "shrink sparse", "it needs 'method: reml' or 'gcv'")
        elif not rate.splines:
            yield f"{place}.shrink", "the rate has no smooth"
        if not rate.uses_size:
            yield f"{place}.size", "none of the rate's terms has size"
        if study.kind != "joint" or study.year_effects.prior == "wide":
            yield (
                f"{place}.typical_year_sd",
                "it sets the prior 'total' of a Stan fit, under a structure other than 'axes'",
            )
        elif not (rate.year_effect or rate.random):
            yield f"{place}.typical_year_sd", "the rate has no year effect"


def _of_year_effects(study: "Study") -> Idle:
    if not study.fitted or study.explicit_axes:
        yield "year_effects.prior", "it needs fitted rates, and a structure other than 'axes'"
    if not (study.fitted and (study.pairs or study.axis_pairs)):
        yield "year_effects.correlation_shape", "no correlation is fitted"
    if not study.varying:
        yield "year_effects.drift", "no fitted rate varies between years"
    if not study.fitted:
        yield "method", "no rate is fitted"
        yield "year_effects.correlated", "no rate is fitted; give 'correlation.A.B' under 'given'"
    for key, axis in study.year_effects.axes.items():
        place = f"year_effects.axes.{key}"
        if key not in study.axes:
            yield from _under(place, "offset thresholds smooth search", "it needs 'structure: axes'")
            if not any(study.year_effects.driven_rates(study.varying).values()):
                yield f"{place}.drivers", "no rate loads on the axis; name the drivers among the terms of a rate"
        elif axis.offset:
            yield f"{place}.anchor", "the offset gives the axis its sign"


def _of_records(study: "Study") -> Idle:
    cycle = study.life_cycle
    if not (study.fitted or study.projection.covariates or (study.data and study.data.dataset)):
        yield "data", "no rate has a response to fit"
    if not study.fitted and not set(study.windows) & {*study.covariates(study.rates), *study.windows_in_use}:
        yield "windows", "no rate is fitted to weather"
    if not study.fitted:
        yield "accept", "only a study with records is checked"
    used = {name for rate in study.rates.values() for name in (*rate.variables, *study.labelling(rate))}
    used |= {cycle.stages or "", cycle.age.name if cycle.age else ""} if cycle else set()
    if not used & set(study.factors):
        yield "factors", "no rate has one among its terms"
    if not used & set(study.local):
        yield "local", "no rate has one among its terms"


def _of_projections(study: "Study") -> Idle:
    if (cycle := study.life_cycle) is None:
        yield "projection", "the study has no life_cycle"
        return
    if not study.fitted:
        yield "projection.estimate", "no rate is fitted"
    cases = [case for analysis in study.analyses.asked for case in analysis.cases]
    own = study.projection
    kinds = {(case.selection or own.selection, case.estimate or own.estimate) for case in cases}
    if not study.fitted or ("kernel", "posterior") not in kinds:
        yield "projection.year_weights", "no analysis resamples years with posterior draws"
    if not cycle.continuous:
        yield "life_cycle.mesh", "no state is continuous"
    felt = {*study.covariates(study.rates), *cycle.named}
    if not felt & set(cycle.density):
        yield "life_cycle.density", "no rate or transition names it"
    for analysis in study.analyses.asked:
        for key, reason in analysis.idle_keys(study):
            yield f"analyses.{analysis.key}.{key}", reason


def _idle(study: "Study") -> Idle:
    if study.integrated:
        of_rates = "factors local method year_effects windows projection"
        yield from _under("", of_rates, "an integrated model has its own keys, under 'integrated'")
        return
    yield from _of_projections(study)
    if not any(analysis.fits_its_own_records for analysis in study.analyses.asked):
        for part in (_of_rates, _of_year_effects, _of_records):
            yield from part(study)


def _is_set(study: "Study", path: str) -> bool:
    """Whether the key is there, with another value than its default."""
    *parents, key = path.split(".")
    part: Any = study
    for name in parents:
        if isinstance(part, list):
            part = part[int(name)] if int(name) < len(part) else None
        else:
            part = part.get(name) if isinstance(part, dict) else getattr(part, name, None)
    return isinstance(part, BaseModel) and getattr(part, key) != type(part).model_fields[key].default


def idle_keys(study: "Study", variants: dict[str, "Study"]) -> list[str]:
    """Name each key that acts neither in the study nor in any of its variants, which take its keys from it."""
    versions = {"": study, **{f"variants.{name}.": variant for name, variant in variants.items()}}
    idle = {place: dict(_idle(version)) for place, version in versions.items()}
    faults: dict[str, str] = {}
    for place, reasons in idle.items():
        for path, reason in reasons.items():
            if _is_set(versions[place], path) and all(
                path in idle[other] or not _is_set(version, path) for other, version in versions.items()
            ):
                faults.setdefault(path, f"{place}{path}: would change nothing, because {reason}; take it out")
    return list(faults.values())
