"""Records that end with no one left, in a way that a census not yet made could also give."""

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.records.lives.fates import Sightings
from vitalaxes.records.table import Records
from vitalaxes.verdicts import GONE, Check

UNLIKELY = 1e-4


def empty_ending(records: Records, seen: Sightings, survived: Floats) -> list[Check]:
    """An alarm where the last individuals all vanish, and no row of a later census says whether they died."""
    year, alive = records.numbers(records.year_column), seen.status == 1
    if not alive.any():
        return []
    last = year[alive].max()
    final, later, earlier = alive & (year == last), year > last, survived[alive & (year < last)]
    if not np.isnan(seen.status[later]).all() or (seen.fate[final] == 1).any():
        return []
    when = records.calendar(last + 1)
    lead = f"The population seems to be gone: of the {final.sum()} alive in {records.calendar(last):.0f}"

    # In an annual, all die every year.
    if (seen.fate[final] == 0).all() and (earlier == 1).any():
        advice = (
            f"If the census of {when:.0f} was made, add its rows, of the dead too; if not, leave those fates blank."
        )
        return [Check(GONE, "alarm", when, f"{lead}, all died, and no newcomer is listed.", advice)]

    # Blank rows for more individuals than could well have vanished at once are a sheet made ready for next year.
    could_vanish = np.mean(earlier != 1) ** final.sum() > UNLIKELY if len(earlier) else False
    searched_for = seen.not_found is not None and seen.not_found[later].any()
    if searched_for or (later.any() and could_vanish):
        advice = "If they died, mark them as dead. If that census was not made, take its rows or columns out."
        return [Check(GONE, "alarm", when, f"{lead}, none was found in {when:.0f}.", advice)]
    return []
