"""The order of a report's cautions, and those about the mesh."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Caution
from vitalaxes.wording import listed, words

MOST_EVICTED = 0.01
UNMEASURED = 0.01  # where one of unknown effect stands: the least gap in log growth for which a check raises a caution


def of_meshes(tables: Tables) -> Iterator[Caution]:
    meshes = {words(key.removesuffix("_mesh")): table for key, table in tables.items() if key.endswith("_mesh")}
    yield from _of_cases({key: own[own["case"] == 0] for key, own in meshes.items()})
    further = {f"a further case of {key}": own[own["case"] > 0] for key, own in meshes.items()}
    yield from (replace(caution, minor=True) for caution in _of_cases(further))


def _of_cases(meshes: Tables) -> Iterator[Caution]:
    if errors := {key: own["error"].max() for key, own in meshes.items() if not own["meets_tolerance"].all()}:
        found = (
            f"The classes of size leave an error of up to {100 * max(errors.values()):.1g} points a year, in "
            f"{listed(errors)}."
        )
        advice = "Raise 'points', or widen 'limits', under 'life_cycle.mesh'."
        yield Caution("Size is cut too coarsely", found, advice, max(errors.values()))
    shares = {key: (own["share_lost"] + own["share_invented"]).max() for key, own in meshes.items()}
    if evicted := {key: share for key, share in shares.items() if share > MOST_EVICTED}:
        title, most = "Individuals fall outside the modelled sizes", max(evicted.values())
        found = f"In {listed(evicted)}, up to {most:.1%} of individuals a year would be lost or invented."
        if all(meshes[key]["correct_eviction"].map(str).ne("False").all() for key in evicted):
            advice = "If the limits of size are not real ones, widen them under 'life_cycle.mesh'."
            yield Caution(title, f"{found} That is corrected.", advice, minor=True)
        else:
            advice = "Set 'correct_eviction: true' under 'life_cycle.mesh'."
            yield Caution(title, f"{found} That is NOT corrected.", advice, most)


def ranked(cautions: Iterable[Caution]) -> list[Caution]:
    """The largest effect on growth first, and minor ones last. Each is given once."""

    def weight(caution: Caution) -> tuple[bool, float]:
        return caution.minor, -(UNMEASURED if math.isnan(caution.effect) else abs(caution.effect))

    return sorted({(own.title, own.finding): own for own in cautions}.values(), key=weight)


def size_of(caution: Caution) -> str:
    if math.isnan(caution.effect):
        return "" if caution.minor else "Effect not measured"
    points = abs(100 * caution.effect)
    return f"{'Under 0.1' if points < 0.05 else f'About {points:.1f}'} points of yearly growth"
