"""Sizes whose unit differs between years or plots."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Mask
from vitalaxes.records.lives.visits import PLOTS_NAMED
from vitalaxes.records.table import Records
from vitalaxes.verdicts import Check, Level
from vitalaxes.wording import listed

FEWEST_IN_A_YEAR, FEWEST_IN_A_PLOT = 8, 30
# In logs of times the usual growth. An inch is 2.54 cm.
NEW_UNIT, ODD_YEAR, USUAL_YEAR = np.log([5.0, 2.2, 1.3])
QUANTILES = {"low": 0.1, "middle": 0.5, "high": 0.9}


def _beyond_usual(change: pd.Series, year: Floats, place: np.ndarray) -> pd.DataFrame:
    """For each year and place: the low, middle and high of its changes in log size, less the usual change."""
    groups = change.groupby([year, place])
    steps = pd.DataFrame({name: groups.quantile(share) for name, share in QUANTILES.items()})
    steps = steps[groups.size() >= FEWEST_IN_A_YEAR]
    middles = steps["middle"]
    return steps - (middles.median() if len(steps) > 2 else min(middles, key=abs, default=0.0))


def _is_like_a_unit(steps: pd.DataFrame, year: float, place: str) -> bool:
    """A unit moves all alike, and other plots by the same factor or not at all. A drought spreads them out."""
    low, middle, high = steps.loc[(year, place)]
    # There are many plots, so one of them takes stronger evidence than a whole year.
    if high - low > min(abs(middle) / (2.5 if place else 1.0), 2 * (steps["high"] - steps["low"]).median()):
        return False
    shares = steps.loc[year, "middle"] / middle
    return bool((np.minimum(shares.abs(), (shares - 1).abs()) < 0.25).mean() > 0.8)


def _recruits_are_as_before(records: Records, later: Floats, rows: Mask, year: float, change: float) -> bool:
    """In a new unit, the newcomers' sizes would change as much as the survivors' do."""
    if not records.linked:
        return False
    new, years = rows & (records.numbers("recruit") == 1) & (later > 0), records.numbers(records.year_column)
    before, after = (np.log(later[new & (years == own)]) for own in (year - records.step, year))
    return min(len(before), len(after)) >= FEWEST_IN_A_YEAR and (np.median(after) - np.median(before)) / change < 0.5


def change_of_unit(records: Records, name: str, size: Floats, later: Floats) -> list[Check]:
    """A year in which nearly every survivor, of all plots or of one, grows or shrinks far beyond the usual."""
    both, everywhere = (size > 0) & (later > 0), np.full(len(size), "")
    change, years = pd.Series(np.log(later[both] / size[both])), records.numbers(records.year_column)[both]
    for places in (everywhere, everywhere if records.ledger is None else records.ledger["plot"].to_numpy()):
        if len(steps := _beyond_usual(change, years, places[both])) < 2:
            continue
        year, place = steps["middle"].abs().idxmax()
        middle = steps.loc[(year, place), "middle"]
        others_are_calm = not place and (steps["middle"].drop(year).abs() < USUAL_YEAR).all()
        if abs(middle) < (ODD_YEAR if others_are_calm else NEW_UNIT) or not _is_like_a_unit(steps, year, place):
            continue
        if _recruits_are_as_before(records, later, places == place, year, middle):
            continue
        then, where = f"{year + records.step:.0f}", f" in {place}" if place else ""
        found = (
            f"From {year:.0f} to {then}{where}, nearly every survivor's '{name}' is multiplied by about "
            f"{np.exp(middle):.2g}, beyond its usual growth."
        )
        edit = f"if({records.year_column} >= {then}, ..., ...) in 'columns'"
        advice = f"If the unit changed, give all rows one unit, in the file or with {edit}."
        verdict: Level = "alarm" if abs(middle) > NEW_UNIT else "caution"
        return [Check("size_unit", verdict, np.exp(middle), found, advice)]
    return []


def plot_apart(records: Records, name: str, size: Floats) -> list[Check]:
    """A plot whose smallest individuals are larger than the largest elsewhere, or the other way round."""
    assert records.ledger is not None
    plot, logs = records.ledger["plot"].to_numpy()[size > 0], pd.Series(np.log(size[size > 0]))
    middles = logs.groupby(plot).median()[logs.groupby(plot).size() >= FEWEST_IN_A_PLOT].sort_values()
    if len(middles) < 2 or (gaps := np.diff(middles)).max() < NEW_UNIT:
        return []
    large = middles.index[gaps.argmax() + 1 :]
    if logs[np.isin(plot, large)].quantile(0.1) < logs[np.isin(plot, middles.index.difference(large))].quantile(0.9):
        return []
    found = (
        f"In {listed(large[:PLOTS_NAMED])}, '{name}' is about {np.exp(gaps.max()):.0f} times that of the other plots."
    )
    return [Check("size_unit", "alarm", np.exp(gaps.max()), found, "If its unit is another, give all rows one unit.")]
