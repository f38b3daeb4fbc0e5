"""A row with the columns of `Horizon.terms`, in words."""

from collections.abc import Iterable, Iterator

import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Caution
from vitalaxes.wording import words

MANY_UNVISITED = 0.1


def leading_climate(tables: Tables, among: Iterable[str]) -> str:
    """The one of these climates that the first screen speaks of: that with the highest risk if nothing is done.

    Questions can differ in their terms, so all go by the same table. Equal risks go by the smallest number reached.
    """
    names, idle = list(dict.fromkeys(among)), []
    if "viability" in tables:
        idle.append(tables["viability"].query("main and case == 0"))
    if "actions" in tables:
        idle.append(tables["actions"].query("case == 0").drop_duplicates("climate"))
    for rows in idle:
        means = rows[rows["climate"].isin(names)].groupby("climate", sort=False)[["risk", "minimum"]].mean()
        if len(means):
            return means.sort_values(["risk", "minimum"], ascending=[False, True], kind="stable").index[0]
    return names[0]


def in_climate(name: str) -> str:
    return f"in the {words(name)} climate"


def falling(row: pd.Series) -> str:
    counted = f" ({words(row['counted_states'])})" if pd.notna(row.get("counted_states")) else ""
    start = f"{row['number']:,.0f}{counted}" + (
        f" at the census of {row['census_year']:.0f}" if pd.notna(row.get("census_year")) else ""
    )
    event = f"falling from {start} to below {row['threshold']:g}"
    if row.get("chance_fates") and row["threshold"] <= 1:
        event = f"dying out from {start}"
    return f"{event} within {row['years']} years"


def terms(row: pd.Series) -> str:
    parts = [f"{'with' if row.get('chance_fates') else 'leaving out'} the chance fates of individuals"]
    if pd.notna(row.get("ceiling")):
        parts.append(f"under a ceiling of {row['ceiling']:,g}")
    if pd.notna(row.get("assumes")):
        parts.append(f"assuming {words(row['assumes'])}")
    return ", ".join(parts)


def cautions(row: pd.Series) -> Iterator[Caution]:
    if row["number"] < row["threshold"]:
        yield Caution(
            "The risk is certain from the start",
            f"The starting number, {row['number']:,.0f}, is already below the threshold of {row['threshold']:g}.",
            "Lower the threshold, or give the whole population as 'numbers'.",
        )
    if row.get("share_unvisited", 0) > MANY_UNVISITED:
        yield Caution(
            "The risk is for only some of the plots",
            f"The census of {row['census_year']:.0f} left out plots that had held {row['share_unvisited']:.0%} of the "
            "individuals, so the risk is that of the other plots alone.",
            "Give 'numbers' for the whole population.",
        )
    if row.get("only_total_of_start"):
        yield Caution(
            "The risk starts from a settled population",
            "It takes only its total from the life cycle's start, and spreads it over the states as in the long run.",
            "To start from the numbers in each state, write 'start: life_cycle'.",
        )
    if row.get("may_be_sample"):
        yield Caution(
            "The risk may start from a sample",
            f"It starts from the {row['recorded']:,.0f} individuals recorded in {row['census_year']:.0f}. If they are "
            "only a sample, it is too high.",
            "Give the whole population as 'numbers'.",
        )
    if pd.notna(row.get("never_counted")):
        yield Caution(
            "Part of the starting population is a guess",
            f"No census counts {words(row['never_counted'])}, so the projections start with its long-run share.",
            "If you know its number, give it under 'life_cycle.start'.",
        )
    if pd.notna(row.get("ceiling")) and row["ceiling"] < row["number"]:
        yield Caution(
            "The ceiling is below the start",
            f"The ceiling of {row['ceiling']:,g} is below the starting number, which is cut to it at once.",
            "Raise 'ceiling', unless that loss is meant.",
        )
