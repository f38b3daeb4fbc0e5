"""Whether a column splits the individuals into groups with clearly different rates."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from vitalaxes.aliases import Floats, Mask
from vitalaxes.records.doubts.followed import Finding, Followed, equals, is_settled_by
from vitalaxes.records.lives.tags import Numbers
from vitalaxes.records.lives.visits import is_plot_name
from vitalaxes.wording import listed

BY_CHANCE = 1e-3
PRIOR_FREEDOM = 15  # a few years say little of the swings, so those of chance count as so many more
# How far apart two equal groups must be: in survival, in recruits for each individual, and in SDs of growth.
APART = {"survival": 0.06, "recruitment": 0.06, "growth": 0.6}
GRAVE = 0.1  # in yearly change of numbers
FEWEST_IN_A_GROUP, MOST_UNNAMED_CODES = 10, 6


def _less_peers(values: Floats, peers: Numbers) -> Floats:
    return values - pd.Series(values).groupby(peers).transform("mean").to_numpy()


def residuals(lives: Followed) -> dict[str, tuple[Floats, Floats]]:
    """For each rate, each row's departure from others of its year and size, and its variance. NaN takes no part."""
    found = {}
    if (known := ~np.isnan(lives.survived)).any():
        departure = _less_peers(lives.survived, lives.peers)
        chance = lives.survived - departure
        found["survival"] = departure, chance * (1 - chance)
    if lives.recruit.any():
        parent = lives.there & lives.paired
        sums = pd.DataFrame({"recruits": lives.recruit, "parents": parent}).groupby(lives.year).transform("sum")
        expected = parent * (sums["recruits"] / sums["parents"].clip(lower=1)).to_numpy()
        found["recruitment"] = np.where(parent | lives.recruit, lives.recruit - expected, np.nan), expected
    known = ~np.isnan(lives.size + lives.next_size)
    if known.sum() > FEWEST_IN_A_GROUP and np.ptp(lives.size[known]):
        slope = np.polyfit(lives.size[known], lives.next_size[known], 1)[0]
        departure = _less_peers(lives.next_size - slope * lives.size, lives.peers)
        found["growth"] = departure / (np.nanstd(departure) + 1e-12), np.ones(len(known))
    return found


def _spread(group: Numbers, year: Floats, departure: Floats, variance: Floats) -> float:
    """Twice the SD among groups, beyond chance, which is the gap between two equal ones. 0 unless it is clear.

    The test is of the groups against how much each swings from year to year, so that one odd year does not pass it.
    """
    rows = (group >= 0) & ~np.isnan(departure)
    frame = pd.DataFrame({"group": group, "year": year, "departure": departure, "variance": variance})[rows]
    cells = frame.groupby(["group", "year"]).sum().query("variance > 0")
    groups = cells.groupby("group").sum()
    if len(groups) < 2:
        return 0.0
    between, total = ((sums["departure"] ** 2 / sums["variance"]).sum() for sums in (groups, cells))
    years = cells.index.get_level_values("year").nunique()
    freedom, within_freedom = len(groups) - 1, max(len(cells) - len(groups) - years + 1, 0) + PRIOR_FREEDOM
    excess = max((total - between + PRIOR_FREEDOM) / within_freedom, 1.0)
    chance = fdtrc(freedom, within_freedom, between / freedom / excess)
    individuals = (frame["variance"] > 0).sum()
    beyond_chance = max(between - freedom * excess, 0) * frame["variance"].sum()
    return 2 * np.sqrt(beyond_chance) / individuals if chance < BY_CHANCE else 0.0


def _is_an_outcome(lives: Followed, group: Numbers) -> bool:
    """Whether the column is filled in a year later: it is blank for the dead, or one of its values settles the fate."""
    died = lives.survived == 0
    if died.any() and np.mean(group[died] >= 0) < 0.8:
        return True
    fates = pd.Series(lives.survived).groupby(group).agg(["mean", "count"]).drop(-1, errors="ignore")
    deaths_expected = fates["count"] * died.sum() / max(fates["count"].sum(), 1)
    return bool((((fates["mean"] == 0) & (fates["count"] >= 5)) | ((fates["mean"] == 1) & (deaths_expected > 8))).any())


def _is_a_place(lives: Followed, group: Numbers, levels: int) -> bool:
    """Whether it only names the plots again, as their height above the sea would."""
    plots = [pd.factorize(lives.records.rows[name])[0] for name in map(str, lives.records.rows) if is_plot_name(name)]
    return levels > 3 and any(is_settled_by(group, plot) and 2 * levels > plot.max() + 1 for plot in plots)


def _describes_individuals(lives: Followed, group: Numbers, texts: list[str]) -> bool:
    """Whether the column is a lasting class, and no state, outcome, cohort or place."""
    numeric = all(text.lstrip("-").replace(".", "", 1).isdigit() for text in texts)
    individuals = len(group) if lives.individual is None else len(np.unique(lives.individual))
    if not 2 <= len(texts) <= individuals / FEWEST_IN_A_GROUP or np.mean(group[lives.there] >= 0) < 0.5:
        return False
    if lives.individual is not None and individuals < len(group):
        if not is_settled_by(group, lives.individual):
            return False
    elif _is_an_outcome(lives, group) or (numeric and len(texts) > MOST_UNNAMED_CODES):
        return False
    if lives.recruit.any():
        founders = group[lives.there & (lives.year == np.nanmin(lives.year))]
        if np.isin(group[lives.recruit], founders[founders >= 0]).mean() < 0.5:
            return False
    return not _is_a_place(lives, group, len(texts))


def _rates_of(lives: Followed, rows: Mask) -> tuple[float, float]:
    """Survival, and recruits for each individual."""
    fates = lives.survived[rows & ~np.isnan(lives.survived)]
    parents = (rows & lives.there & lives.paired).sum()
    return fates.mean() if len(fates) else 0.0, (rows & lives.recruit).sum() / max(parents, 1)


def different_groups(
    lives: Followed, departures: dict[str, tuple[Floats, Floats]], column: str, group: Numbers, texts: list[str]
) -> Finding | None:
    """`group` is each row's position among the `texts` of the column, and `departures` are from `residuals`."""
    if not _describes_individuals(lives, group, texts):
        return None
    spreads = {rate: _spread(group, lives.year, *own) for rate, own in departures.items()}
    if not (differing := [rate for rate, spread in spreads.items() if spread >= APART[rate]]):
        return None
    sizes = pd.Series(group[group >= 0]).value_counts()
    common = sizes.index[: max(2, int((sizes >= 0.05 * sizes.sum()).sum()))]
    rates = sorted(((_rates_of(lives, group == level), texts[level]) for level in common), key=lambda own: sum(own[0]))
    described = [
        f"{name} has a survival of {survival:.2f}" + f" and {recruits:.2f} recruits each" * bool(lives.recruit.any())
        for (survival, recruits), name in (rates[-1], rates[0])
    ]
    text = f"'{column}' splits the individuals into {len(sizes)} groups that differ in {listed(differing)}"
    grave = sum(rates[-1][0]) - sum(rates[0][0]) >= GRAVE and differing != ["growth"]
    return Finding(column, "groups", f"{text}: {'; '.join(described)}.", equals(column, texts[common[0]]), grave)
