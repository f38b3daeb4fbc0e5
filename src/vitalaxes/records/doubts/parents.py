"""Who counts as a parent, where recruits are set against individuals and not against their offspring."""

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.records.doubts.followed import Followed
from vitalaxes.records.table import Records
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import PARENTS
from vitalaxes.verdicts import Check

SMALLER = 0.25  # in SDs of size. Newcomers that are less so than this are no seedlings.
STEEPNESS = 6.0  # which gives the average recruit a weight of 0.05, and the average survivor one of 0.95
HARDLY_ANY = 0.02


def _next_sizes(lives: Followed) -> tuple[Floats, Floats] | None:
    """Those of the recruits and of the survivors, if the recruits are clearly smaller."""
    known = ~np.isnan(lives.next_size)
    recruits, survivors = lives.next_size[known & lives.recruit], lives.next_size[known & ~lives.recruit]
    if len(recruits) and len(survivors) and survivors.mean() - recruits.mean() > SMALLER * lives.next_size[known].std():
        return recruits, survivors
    return None


def adult_curve(lives: Followed) -> str | None:
    """How much an individual counts as a parent, by its size. None if recruits are as large as the rest."""
    if (sizes := _next_sizes(lives)) is None:
        return None
    small, large = (own.mean() for own in sizes)
    middle, width = float(f"{(small + large) / 2:.4g}"), float(f"{(large - small) / STEEPNESS:.2g}")
    return f"logistic((size {'-' if middle >= 0 else '+'} {abs(middle):g}) / {width:g})"


def who_breeds(model: RateModel, tables: dict[str, Records]) -> list[Check]:
    """A doubt where seedlings count as parents as much as adults do, or where hardly anyone counts."""
    for key, rate in model.fitted.items():
        parts = tables[rate.table_among(tables)].parts
        if rate.response != "recruit" or parts is None or not parts.linked or model.bearers_of(key) != [PARENTS]:
            continue
        lives = Followed(parts)
        staged = any(own.reading.stages for own in tables.values())
        if staged or not rate.trials or (sizes := _next_sizes(lives)) is None:
            continue
        weight = np.nan_to_num(parts.numbers(rate.trials))
        small, large = weight[lives.size <= np.median(sizes[0])], weight[lives.size >= np.median(sizes[1])]
        advice = f"Weigh each individual by {adult_curve(lives)}, both in '{rate.trials}' and in the life cycle."
        if len(large) and large.mean() < HARDLY_ANY and weight.max() <= 1:
            found = (
                f"Hardly any individual counts among the '{rate.trials}', so a few of the largest get every recruit."
            )
            return [Check("parents", "alarm", large.mean(), found, advice)]
        if len(small) and len(large) and small.mean() > 0.5 * large.mean():
            found = "Seedlings are given as many recruits as adults, so breeding starts too early in the life history."
            return [Check("parents", "caution", small.mean() / large.mean(), found, advice)]
    return []
