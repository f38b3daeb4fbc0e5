"""Whether a column knows who is there, who is new or what they bore, better than the reading does."""

import re

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.records.doubts.followed import Finding, Followed, equals, is_settled_by
from vitalaxes.records.lives.fates import forward_evidence
from vitalaxes.records.lives.tags import Numbers

FEWEST_MARKED, MOST_MARKS = 10, 12
NEARLY_ALL = 0.95
WORTH_SAYING, GRAVE = 0.005, 0.015  # shares of the individuals
NOTHING = ("0", "no", "n", "false", "f")


def _levels(lives: Followed, group: Numbers, texts: list[str]) -> list[tuple[str, Mask]]:
    """Each value that many of the living have, but not all, with its rows."""
    levels = [(text, lives.there & (group == level)) for level, text in enumerate(texts[: MOST_MARKS + 1])]
    common = [(text, rows) for text, rows in levels if FEWEST_MARKED <= rows.sum() <= lives.there.sum() - FEWEST_MARKED]
    return common if len(texts) <= MOST_MARKS else []


def marks_the_absent(lives: Followed, column: str, group: Numbers, texts: list[str]) -> Finding | None:
    """A value on rows that count as alive, though they have no size and their individuals seldom get one again.

    A count of leaves is 0 where there is no leaf to measure, and is no such mark.
    """
    if lives.individual is None or (len(texts) > 3 and all(map(str.isdigit, texts))):
        return None
    again = lives.extreme_year(lives.measured, "max") > lives.year
    for text, rows in _levels(lives, group, texts):
        own, others = rows & lives.paired, lives.there & ~rows & lives.paired
        if not own.any() or not others.any() or lives.measured[rows].mean() > 1 - NEARLY_ALL:
            continue
        if lives.measured[others].mean() > 0.5 and again[own].mean() < 0.6 * again[others].mean():
            found = (
                f"{rows.sum()} rows where '{column}' is {text} count as alive, but they have no size, or one of 0, and "
                f"{again[own].sum()} of them are ever measured again."
            )
            return Finding(column, "absent", found, equals(column, text), True)
    return None


def marks_the_dead(lives: Followed, column: str, group: Numbers, texts: list[str]) -> Finding | None:
    """Where no column gives fates: a value after which no individual goes on, and that no newcomer has."""
    table = lives.records.reading
    if lives.individual is None or table.alive or table.fate or table.flags.dead:
        return None
    for text, rows in _levels(lives, group, texts):
        others = lives.there & ~rows
        goes_on = lives.extreme_year(others, "max") > lives.year
        born_so = ~(lives.extreme_year(others, "min") < lives.year)
        own = rows & lives.paired
        if own.sum() < FEWEST_MARKED or goes_on[own].mean() > 1 - NEARLY_ALL or born_so[rows].mean() > 0.5:
            continue
        # A state that lasts, such as being grown, is no death: its individuals go on growing.
        grows = (lives.survived == 1) & (lives.next_size != lives.size) & ~np.isnan(lives.next_size + lives.size)
        status = np.where(lives.there, 1.0 - rows, np.nan)
        if grows[own].mean() > 0.2 or grows[others & lives.paired].mean() < 0.3:
            continue
        if forward_evidence(lives.individual, lives.year, status, lives.size)[0] != "forward":
            found = f"{rows.sum()} rows where '{column}' is {text} count as alive, but their lives end there."
            return Finding(column, "dead", found, equals(column, text), True)
    return None


def marks_clones(lives: Followed, column: str, group: Numbers, texts: list[str]) -> Finding | None:
    """Among transitions: a column that is filled in for newcomers, and also for some that are read as survivors."""
    table = lives.records.reading
    if table.layout != "transitions" or table.clones or not lives.records.linked or len(texts) > MOST_MARKS:
        return None
    marked = np.array([*(text.casefold() not in NOTHING for text in texts), False])[group]
    own = marked & lives.there
    if lives.recruit.sum() < FEWEST_MARKED or marked[lives.recruit].mean() < NEARLY_ALL:
        return None
    share, deaths_expected = own.sum() / lives.there.sum(), own.sum() * np.mean(lives.survived[lives.there] == 0)
    if not WORTH_SAYING < share < 0.3 or np.isnan(lives.next_size[own]).any():
        return None
    level = int(pd.Series(group[own]).mode()[0])
    # Those that are not clones would sometimes die, or else have a value that the true newcomers have too.
    if deaths_expected < 3 and level in group[lives.recruit]:
        return None
    found = (
        f"'{column}' marks the {lives.recruit.sum()} newcomers, and also {own.sum()} rows with a size ({texts[level]}) "
        "that are read as survivors."
    )
    return Finding(column, "clones", found, equals(column, texts[level]), share > GRAVE)


def marks_recruits(lives: Followed, column: str, group: Numbers, texts: list[str]) -> Finding | None:
    """Among censuses: a mark that only first rows have, and that some newcomers lack."""
    table = lives.records.reading
    if table.layout == "transitions" or table.new or lives.individual is None or len(texts) > MOST_MARKS:
        return None
    marked = np.array([*(text.casefold() not in NOTHING for text in texts), False])[group] & lives.there
    first = lives.there & (lives.year == lives.extreme_year(lives.there, "min"))
    newcomers = first & ~np.isnan(lives.extreme_year(lives.recruit, "min"))
    own, unmarked = (marked & newcomers).sum(), (newcomers & ~marked).sum()
    if own < max(FEWEST_MARKED, 0.2 * newcomers.sum()) or first[marked].mean() < 0.98:
        return None
    if unmarked <= WORTH_SAYING * lives.there.sum():
        return None
    found = f"'{column}' marks only first rows: {own} of the {newcomers.sum()} newcomers, who all count as recruits."
    return Finding(column, "recruits", found, column, False)


def marks_plots(lives: Followed, column: str, group: Numbers, texts: list[str]) -> Finding | None:
    """A lasting class that vanishes all at once, or appears so: a plot under another name."""
    if lives.individual is None or len(texts) < 2 or (group[lives.there] < 0).any():
        return None
    if not is_settled_by(group, lives.individual):
        return None
    rows = pd.DataFrame({"there": lives.there & lives.paired, "stayed": lives.survived == 1, "new": lives.recruit})
    rows["said"] = (lives.survived == 0) & ~lives.lost
    visits = rows[group >= 0].groupby([group[group >= 0], lives.year[group >= 0]]).sum()
    recorded = pd.MultiIndex.from_arrays([group[lives.there], lives.year[lives.there] - lives.records.step])
    survival = rows["stayed"].sum() / max(rows["there"].sum(), 1)
    ends = (visits["there"] * survival >= FEWEST_MARKED) & ~visits.index.isin(recorded)
    ends &= (visits["said"] == 0) | (visits["stayed"] > 0)  # unless rows of their own say that they all died
    begins = (visits["there"] == 0) & (visits["new"] >= FEWEST_MARKED)
    # A cohort appears all at once too, but then so does one in most years.
    begins &= 2 * begins.groupby(level=1).any().sum() <= len(np.unique(lives.year[lives.recruit]))
    if not (ends | begins).any():
        return None
    level, year = visits.index[ends | begins][0]
    what = "vanish" if ends[(level, year)] else "are recruits"
    found = f"All those whose '{column}' is {texts[level]} {what} from {year:.0f} to {year + lives.records.step:.0f}."
    return Finding(column, "plots", found, column, True)


def marks_old_tags(lives: Followed, column: str, group: Numbers, texts: list[str]) -> Finding | None:
    """A column that gives some newcomers, each its own, a tag that was last seen a census before."""
    table = lives.records.reading
    if lives.individual is None or not table.id or len(texts) < 3:
        return None
    first = lives.there & (lives.year == lives.extreme_year(lives.there, "min")) & (group >= 0)
    first &= ~np.isnan(lives.extreme_year(lives.recruit, "min"))
    last = lives.there & (lives.year == lives.extreme_year(lives.there, "max"))
    tags = lives.records.column(table.id[-1]).astype(str).str.removesuffix(".0").to_numpy()
    ended = set(zip(tags[last], lives.year[last] + lives.records.step, strict=True))
    old = list(zip(np.array(texts)[group[first]], lives.year[first], strict=True))
    matched = sum(pair in ended for pair in set(old))
    if matched < max(3, 0.8 * len(old)):
        return None
    found = f"'{column}' gives {matched} newcomers a tag that had just ended, so each counts as a death and a recruit."
    return Finding(column, "tags", found, column, matched > GRAVE * lives.there.sum())


def rises_like_offspring(counts: Floats, size_rank: Floats) -> bool:
    """Mostly whole numbers that the smallest often lack, and of which the largest have several times as many."""
    small, large = np.nan_to_num(counts[size_rank <= 0.3]), np.nan_to_num(counts[size_rank > 0.7])
    borne = counts[(counts != 0) & ~np.isnan(counts + size_rank)]
    if len(borne) < 1.5 * FEWEST_MARKED or not len(small) or not len(large) or borne.min() < 0:
        return False
    beyond_chance = (large > 0).sum() - (small > 0).mean() * len(large) > 3 * np.sqrt((large > 0).sum()) / 2
    return bool(
        np.mean(borne % 1 == 0) > 0.8
        and np.mean(small == 0) >= 0.25
        and large.mean() >= 3 * small.mean()
        and beyond_chance
    )


def counts_offspring(lives: Followed, column: str) -> Finding | None:
    """A count that follows size as flowers or young do. An age, or a value of the next census, is none."""
    counts = lives.records.numbers_if_any(column)
    if counts is None or re.search(r"(^|_)age|next|(^|_)end(_|$)", column):
        return None
    rank = np.where(lives.there, lives.size_rank, np.nan)
    if not rises_like_offspring(counts, rank):
        return None
    if lives.individual is not None:
        born = pd.Series(lives.year - counts).groupby(lives.individual)
        if (born.nunique() <= 1)[born.count() > 1].mean() > NEARLY_ALL:
            return None
    small, large = (np.nan_to_num(counts[rows]).mean() for rows in (rank <= 0.3, rank > 0.7))
    found = f"'{column}' may count offspring: the largest individuals have {large:.2g}, and the smallest {small:.2g}."
    return Finding(column, "offspring", found, column, False)
