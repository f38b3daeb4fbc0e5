"""Patterns in lives that a population is unlikely to make, and a habit of recording is not."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.records.lives.tags import Histories
from vitalaxes.records.lives.visits import PLOTS_NAMED, Visits
from vitalaxes.records.table import Records
from vitalaxes.spec.vital_rate import SIZE
from vitalaxes.verdicts import Check, Level

FEWEST_RECRUITS_EXPECTED = 20
FEWEST_IN_A_TURNOVER = 10
FEWEST_IN_A_CENSUS = 40


def plots_without_recruits(plot: np.ndarray, parents: Mask, recruits: Mask) -> list[Check]:
    """As where only a fixed set of adults was followed. The value is what they take from recruits per individual."""
    counts = pd.DataFrame({"parents": parents, "recruits": recruits}).groupby(plot).sum()
    barren = counts[(counts["recruits"] == 0) & (counts["parents"] > 0)]
    others = counts.drop(barren.index).sum()
    if not others["parents"] or barren.empty:
        return []
    rate = others["recruits"] / others["parents"]
    barren = barren[barren["parents"] * rate >= FEWEST_RECRUITS_EXPECTED / 4]
    if barren["parents"].sum() * rate < FEWEST_RECRUITS_EXPECTED:
        return []
    effect = rate - others["recruits"] / (others["parents"] + barren["parents"].sum())
    message = (
        f"No recruit was ever recorded in {', '.join(barren.index[:PLOTS_NAMED])}, where the other plots' rate would "
        f"give {barren['parents'].sum() * rate:.0f}."
    )
    advice = (
        "If nobody searched for them there, leave those plots out with 'where'. If they were searched, keep them, and "
        "write 'accept: {plots_without_recruits: all plots were searched}'."
    )
    verdict: Level = "alarm" if effect > 0.02 else "caution"
    return [Check("plots_without_recruits", verdict, effect, message, advice, effect)]


def stray_years(records: Records, alive: Mask) -> list[Check]:
    """A year with a row or two, beside censuses of many, is a slip of the pen that would make deaths of the rest."""
    year = records.numbers(records.year_column)
    rows = pd.Series(year).value_counts().sort_index()
    beside = pd.concat([rows.shift(1), rows.shift(-1)], axis=1).min(axis=1)
    stray = np.isin(year, rows.index[(rows <= 2) & (beside >= FEWEST_IN_A_CENSUS)]) & alive
    if not stray.any():
        return []
    first = int(stray.argmax())
    found = (
        f"{records.place(first, records.year_column)}: hardly any other row is of {records.calendar(year[first]):.0f}."
    )
    return [Check("stray_year", "alarm", stray.sum(), found, "If it is a slip, mend it; or leave it out with 'where'.")]


def overlooked_at_first(records: Records, parents: Mask, recruits: Mask) -> list[Check]:
    """Many more newcomers at the second census than later, and larger ones. The value is what they add to growth."""
    year = records.numbers(records.year_column)
    there = pd.Series(year[parents]).value_counts().sort_index()
    if not records.has(SIZE) or len(there) < 3:
        return []
    size, first = records.numbers(SIZE), year == there.index[0] + 1
    large = recruits & (size > pd.Series(size[parents]).median())
    all_rates = pd.Series(year[recruits] - 1).value_counts().reindex(there.index, fill_value=0) / there
    large_rates = pd.Series(year[large] - 1).value_counts().reindex(there.index, fill_value=0) / there
    # A good year for recruits has more large ones too, but no larger a share.
    share = ((large & ~first).sum() + 1) / ((recruits & ~first).sum() + 2)
    found, expected = (large & first).sum(), share * (recruits & first).sum()
    error = np.sqrt(expected * (1 + (recruits & first).sum() / max((recruits & ~first).sum(), 1)))
    effect = (all_rates.iloc[0] - all_rates.iloc[1:].mean()) / len(there)
    if found < expected + 4 * error + 3 or large_rates.iloc[0] < 2 * large_rates.iloc[1:].max() or effect < 0.005:
        return []
    message = (
        f"{found} of the recruits of {records.calendar(there.index[0] + 1):.0f} are larger than most of the older "
        f"individuals, where later years would give {expected:.0f}."
    )
    advice = (
        "If they were overlooked at first, leave out the early years with 'where', or name the column that marks true "
        "recruits under 'new'."
    )
    return [Check("overlooked_at_first", "alarm" if effect > 0.015 else "caution", effect, message, advice, effect)]


def wholesale_turnover(
    records: Records, plot: np.ndarray, survived: Floats, newcomers: Mask, unmarked: Mask
) -> list[Check]:
    """Nearly all vanish in one year and as many appear, no smaller than the rest: the tags were changed.

    One flush of seedlings often dies and is followed by another. So those that vanish must have been there before, and
    those that appear must be `unmarked` as recruits.
    """
    if not records.has(SIZE) or np.isnan(survived).all():
        return []
    year, size = records.numbers(records.year_column), records.numbers(SIZE)
    rows = pd.DataFrame({"fates": ~np.isnan(survived), "stayed": survived == 1, "size": size})[~newcomers]
    visits = rows.groupby([plot[~newcomers], year[~newcomers]])
    before = visits[["fates", "stayed"]].sum().assign(small=visits["size"].quantile(0.3))
    new = pd.Series(size[unmarked]).groupby([plot[unmarked], year[unmarked] - 1]).agg(["size", "median"])
    both = before.join(new, how="inner")
    usual = (before["stayed"].sum() - both["stayed"]) / np.maximum(before["fates"].sum() - both["fates"], 1)
    enough = (both["fates"] >= FEWEST_IN_A_TURNOVER) & (usual * both["fates"] >= 6)
    few_stayed = both["stayed"] < 0.2 * usual * both["fates"]
    replaced = (both["size"] >= 0.5 * both["fates"]) & (both["median"] >= both["small"])
    odd = both[enough & few_stayed & replaced]
    if odd.empty:
        return []
    (name, first), row = odd.index[0], odd.iloc[0]
    message = (
        f"From {records.calendar(first):.0f} to {records.calendar(first + 1):.0f}{f' in {name}' if name else ''}, "
        f"only {row['stayed']:.0f} of "
        f"{row['fates']:.0f} tags go on, and {row['size']:.0f} new ones appear on individuals of the usual sizes."
    )
    advice = (
        "If they were tagged anew, or the tags are spelt another way, give each one id in the file. If they can lie "
        "dormant, these records cannot tell deaths and recruits from sleep and waking."
    )
    return [Check("tags_changed", "alarm", len(odd), message, advice)]


def small_returners(history: Histories, visits: Visits, size: Floats) -> list[Check]:
    """Individuals that come back after an absence far smaller than they left may be new ones under old tags."""
    earlier = history.previous(np.where(history.alive, size, np.nan))
    gap, change = history.year - history.last_seen, size - earlier
    measured = history.alive & ~np.isnan(change)
    stayed, returned = measured & (gap == 1), measured & (gap > 1) & visits.before
    if stayed.sum() < 20 or not returned.any():
        return []
    shrunk = returned & (change < np.quantile(change[stayed], 0.02))
    share = shrunk.sum() / (history.alive & visits.after).sum()
    if shrunk.sum() < max(3, 0.25 * returned.sum()):
        return []
    message = (
        f"{shrunk.sum()} of the {returned.sum()} individuals that were found again after an absence had shrunk more "
        "than 98% of the others ever do."
    )
    advice = (
        "If their tags were used again, add 'reused: after_absence', or name the column that marks newcomers under "
        "'new'. If they did shrink, add 'reused: never'."
    )
    verdict: Level = "alarm" if returned.sum() / (history.alive & visits.after).sum() > 0.02 else "caution"
    return [Check("tags_used_again", verdict, share, message, advice)]


def large_returners(history: Histories, visits: Visits, returned: Mask, size: Floats) -> list[Check]:
    """Those taken for new individuals under old tags should be no larger than recruits. Large ones were only missed."""
    earlier = history.previous(np.where(history.alive, size, np.nan))
    stayed = history.alive & (history.year - history.last_seen == 1) & ~np.isnan(size - earlier)
    if stayed.sum() < 20:
        return []
    unshrunk = returned & (size - earlier > np.median((size - earlier)[stayed])) & (size > np.median(size[stayed]))
    # Of those that were missed, about a quarter are both large and well grown.
    share = 4 * unshrunk.sum() / (history.alive & visits.after).sum()
    if unshrunk.sum() < 3:
        return []
    message = (
        f"{unshrunk.sum()} of the {returned.sum()} individuals taken as new under an old tag are large, and larger "
        "than its last bearer."
    )
    advice = "If they were only missed, write 'reused: after_death', and mark the true newcomers with 'new'."
    return [Check("tags_used_again", "alarm" if share > 0.02 else "caution", share, message, advice)]
