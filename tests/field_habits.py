"""SIMULATED populations, written down as field workers do. Nothing here uses the library."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

FIRST_YEAR = 2001
WORDS = [
    ("alive", "dead", "missing"),
    ("A", "D", "NF"),
    ("L", "D", "M"),
    ("measured", "Dead", ""),
    ("1", "0", "NA"),
    ("veg", "dead", "not found"),
    ("1", "2", "0"),
]
FATES = ["unrecorded", "status", "forward", "word for a size", "size of zero", "blank last row", "ticks", "seen or not"]
CHANCES = {
    "found dead late": 0.4,
    "some deaths unrecorded": 0.3,
    "missed": 0.3,
    "dormant": 0.2,
    "unmeasured": 0.2,
    "plot ends": 0.4,
    "plot begins": 0.4,
    "plot skipped": 0.4,
    "census skipped": 0.2,
    "padded tags": 0.3,
    "tags used again": 0.3,
    "newcomers marked": 0.3,
    "blank for no flowers": 0.4,
    "flowers not always counted": 0.2,
    "wide": 0.2,
    "two-digit years": 0.5,
    "size of 0 if not found": 0.4,
    "999 if not measured": 0.5,
    "a year with no counts": 0.2,
    "estimated counts": 0.2,
    "a row number named like a size": 0.2,
    "columns of no use": 0.4,
    "another unit": 0.08,
    "size at the end too": 0.2,
}


def population(rng):
    """A row for each plant and year that it is alive, with its true fate and the recruits that its plot gains."""
    years, plots = rng.integers(6, 11), rng.choice([2, 4, 12])
    survival, recruitment = rng.uniform(-0.9, 0.6), rng.uniform(0.75, 1.25)
    rows, born = [], 0
    for plot in range(plots):
        size = rng.normal(2.6, 0.5, 300 // plots)
        plant, born = born + np.arange(len(size)), born + len(size)
        for year in range(FIRST_YEAR, FIRST_YEAR + years):
            lives = rng.random(len(size)) < expit(survival + 0.7 * size)
            flowers = rng.poisson(np.exp(0.8 * size - 2.4))
            recruits = rng.poisson(recruitment * expit(-survival - 0.7 * 2.5) * flowers.sum() / 0.75)
            columns = {"plot": f"P{plot}", "year": year, "plant": plant, "height": np.exp(size).round(1)}
            rows.append(pd.DataFrame(columns | {"flowers": flowers, "lives": lives, "recruits": recruits}))
            size = np.append(rng.normal(0.85 + 0.7 * size, 0.25)[lives], rng.normal(1.7, 0.3, recruits))
            plant, born = np.append(plant[lives], born + np.arange(recruits)), born + recruits
    return pd.concat(rows, ignore_index=True)


@dataclass
class Notebook:
    """The true survival and growth are those of the plots visited in both years."""

    rows: pd.DataFrame
    habits: set
    survival: float
    growth: float
    codes: dict


def _visited(rows, habits, plants):
    first, last = plants["year"].min(), plants["year"].max()
    skipped = (rows["plot"] == "P0") & (rows["year"] > last - 2) & ("plot ends" in habits)
    skipped |= (rows["plot"] == "P1") & (rows["year"] < first + 2) & ("plot begins" in habits)
    skipped |= (rows["plot"] == "P0") & (rows["year"] == first + 3) & ("plot skipped" in habits)
    skipped |= (rows["year"] == first + 3) & ("census skipped" in habits)
    return ~skipped & (rows["year"] <= last)


def _tags(plants, habits):
    """Numbered within plots. A tag that is used again waits until its plant has been dead for three years."""
    lives, tags = plants.groupby(["plot", "plant"])["year"].agg(["min", "max"]), {}
    for _, own in lives.groupby("plot"):
        free_from = []
        for (_, plant), (first, last) in zip(own.index, own.to_numpy(), strict=True):
            free = [tag for tag, year in enumerate(free_from) if year <= first and "tags used again" in habits]
            tags[plant] = free[0] if free else len(free_from)
            free_from[tags[plant] : tags[plant] + 1] = [last + 4]
    return plants["plant"].map(tags) + 1


def _with_slips(rows, habits, rng):
    """Habits that touch single columns."""
    height = pd.to_numeric(rows["height"], errors="coerce")
    if "another unit" in habits:
        rows.loc[(rows["year"] > FIRST_YEAR + 1) & (height > 0), "height"] = 10 * height
    if "a year with no counts" in habits:
        rows.loc[rows["year"] == FIRST_YEAR + 1, "flowers"] = np.nan
    if "estimated counts" in habits:
        rows.loc[(rows["flowers"] > 3) & (rng.random(len(rows)) < 0.3), "flowers"] += 0.5
    return rows


def useless_columns(rows, rng):
    """Such as any field sheet has. None bears on a rate."""
    plant = rows["plant"].to_numpy()
    return {
        "observer": np.array(["JM", "AK", "RS"])[rng.integers(3, size=len(rows))],
        "sex": np.array(["F", "M"])[rng.integers(2, size=plant.max() + 1)[plant]],
        "x": rng.uniform(0, 10, plant.max() + 1).round(1)[plant],
        "rain": rng.normal(500, 80, 30).round()[rows["year"] - FIRST_YEAR],
        "tagged": rows.groupby("plant")["year"].transform("min") - 2000,
        "grazed": (rng.random(len(rows)) < 0.2).astype(int),
    }


def write_down(plants, rng):
    fates, (alive, dead, missing) = rng.choice(FATES), WORDS[rng.integers(len(WORDS))]
    habits = {fates, *(habit for habit, chance in CHANCES.items() if rng.random() < chance)}

    def some(rows, habit, share):
        return (rng.random(len(rows)) < share) & (habit in habits)

    rows = plants.assign(tag=_tags(plants, habits), status=alive)
    first_year = rows.groupby("plant")["year"].transform("min")
    rows = rows.assign(seedling=((rows["year"] == first_year) & (first_year > FIRST_YEAR)).astype(int))
    rows = rows.astype({"height": object, "flowers": float})
    older = rows["year"] > first_year
    missed = older & some(rows, "missed", 0.06)
    dormant = older & ~missed & some(rows, "dormant", 0.06) & (fates in ("status", "ticks"))
    unmeasured = ~missed & ~dormant & some(rows, "unmeasured", 0.05)
    rows.loc[missed | dormant | unmeasured, ["height", "flowers"]] = np.nan
    rows.loc[unmeasured & ("999 if not measured" in habits), "height"] = 999
    rows.loc[missed & ("size of 0 if not found" in habits), "height"] = 0
    rows.loc[missed, "status"], rows.loc[dormant, "status"] = missing, "dormant"
    rows.loc[some(rows, "flowers not always counted", 0.3), "flowers"] = np.nan
    rows.loc[(rows["flowers"] == 0) & ("blank for no flowers" in habits), "flowers"] = np.nan
    deaths = rows[~rows["lives"]].assign(status=dead, flowers=np.nan, seedling=0)
    deaths["year"] += 1 + some(deaths, "found dead late", 0.5)
    deaths["height"] = {"word for a size": "dead", "size of zero": 0}.get(fates, np.nan)
    deaths = deaths[~some(deaths, "some deaths unrecorded", 0.4) & (fates not in ("unrecorded", "forward"))]
    rows = pd.concat([rows[~missed | (fates in ("status", "ticks", "seen or not"))], deaths], ignore_index=True)
    rows = rows[_visited(rows, habits, plants)].sort_values(["year", "plot", "tag"])
    padded = (rows["year"] < FIRST_YEAR + 3) & ("padded tags" in habits)
    rows = rows.assign(tag=np.where(padded, rows["tag"].map("{:04d}".format), rows["tag"].astype(str)))
    words = {"Dead": dead, "Missing": missing, "Dormant": "dormant"}
    ticks = {name: np.where(rows["status"] == word, 1, np.nan) for name, word in words.items()}
    rows = rows.assign(survives=rows["lives"].astype(int), emerged=(rows["status"] == alive).astype(int), **ticks)
    rows = _with_slips(rows, habits, rng)
    fate_columns = {"status": ["status"], "forward": ["survives"], "ticks": list(ticks), "seen or not": ["emerged"]}
    kept = ["height", "flowers", *fate_columns.get(fates, [])]
    kept += ["seedling"] if "newcomers marked" in habits else []
    sheet = rows[["year", "plot", "tag", *kept]]
    if "wide" in habits:
        sheet = sheet.assign(tag=sheet["tag"].astype(int)).pivot(index=["plot", "tag"], columns="year")
        short = "two-digit years" in habits
        names = [f"{name}{year % 100:02d}" if short and name == "height" else f"{name} {year}" for name, year in sheet]
        sheet = sheet.set_axis(names, axis=1).reset_index()
    else:
        sheet = sheet.assign(**useless_columns(rows, rng)) if "columns of no use" in habits else sheet
        if "a row number named like a size" in habits:
            sheet.insert(0, "HeightID", 7000 + np.arange(len(sheet)))
        if "size at the end too" in habits and fates == "forward":
            later = rows.set_index(["plant", "year"])["height"]
            sheet = sheet.assign(
                **{"end.height": later.reindex(zip(rows["plant"], rows["year"] + 1, strict=True)).values}
            )
    paired = plants[_visited(plants, habits, plants) & _visited(plants.assign(year=plants["year"] + 1), habits, plants)]
    # Recruits are set against the flowers, so those after a year with no counts are left out.
    counted = paired[(paired["year"] != FIRST_YEAR + 1) | ("a year with no counts" not in habits)]
    growth = paired["lives"].mean() + counted.groupby(["plot", "year"])["recruits"].first().sum() / len(counted)
    codes = {"alive": [alive], "dead": [dead], "not_found": [missing]}
    return Notebook(sheet, habits, paired["lives"].mean(), growth, codes)


def answer(key, notebook):
    """What the field worker would say, if asked."""
    habits = notebook.habits
    after = "after_death" if {"missed", "newcomers marked"} <= habits else "after_absence"
    return {
        "absent": "dead",
        "reused": after if "tags used again" in habits else "never",
        "new": "seedling",
        "codes": notebook.codes,
        "uncounted": {"flowers": [FIRST_YEAR + 1] if "a year with no counts" in habits else []},
        "blanks": {"flowers": "zero" if "blank for no flowers" in habits else "unknown"},
    }[key]
