"""Tidy class counts of Soay sheep, and the weather beside them."""

from pathlib import Path

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.io.r.tables import read_r_objects

FIRST_YEAR = 1985
# Our name for each rate, and the source's.
RATES = {
    **{f"ewe_{age}_survival": f"surv.{age[0].upper()}" for age in ("lamb", "yearling", "adult")},
    **{f"ram_{age}_survival": f"surv.R{age[0].upper()}" for age in ("lamb", "yearling", "adult")},
    **{f"{age}_reproduction": f"rep.{age[0].upper()}" for age in ("lamb", "yearling", "adult")},
    **{f"{age}_twinning": f"twn.{age[0].upper()}" for age in ("yearling", "adult")},
}
# Hurrell's station-based index for December to March (NCAR), by its December. The sheep records have it up to 2004.
LATER_WINTERS = dict(enumerate([-1.09, 2.79, 2.10, -0.41, -4.64, -1.57, 3.17, -1.97, 3.10, 3.56], start=2005))
# Ages at the summer census.
FIVE_CLASSES = {"lamb": (0, 0), "yearling": (1, 1), "prime": (2, 6), "mature": (7, 9), "senescent": (10, 99)}
MOTHERS = {"lamb": (0, 0), "yearling": (1, 1), "adult": (2, 99), "prime": (2, 6), "mature": (7, 99)}


def from_field(files: dict[str, Path]) -> Tables:
    source = read_r_objects(files["SoayData.rda"])["dataUseList"]
    time = source["time"]
    counts = pd.DataFrame({"year": FIRST_YEAR + time.astype(int), "time": time, "density": source["density"]})
    for rate, column in RATES.items():
        counts[rate], counts[f"{rate}_trials"] = source[column], source[f"n.{column}"]
    # The source's adult rams include the yearlings, unlike its adult ewes.
    for ending in ("", "_trials"):
        counts[f"ram_adult_survival{ending}"] -= counts[f"ram_yearling_survival{ending}"]
    individuals = read_r_objects(files["Soay_data.rda"])
    five_classes, recruitment = _ewe_counts(individuals["demogData"])
    annual = individuals["annualData"]
    years, density = annual["obsY"].astype(str).astype(int), np.log10(annual["NtF"].astype(float))
    numbers = pd.DataFrame({"year": years, "ewe_density": density})
    ewes = numbers.assign(time=numbers["year"] - FIRST_YEAR).merge(five_classes).merge(recruitment, how="left")

    rain = np.asarray(read_r_objects(files["PrecipData.rda"])["precipdata"]["pcovar"])
    year, lag = np.indices(rain.shape).reshape(2, -1)
    nao = pd.read_csv(files["nao_station_monthly.txt"], skiprows=1, sep=r"\s+", na_values=["-999."])
    nao.columns = range(1, 13)
    winters = pd.Series(dict(zip(years, annual["NAO"].astype(float), strict=True)) | LATER_WINTERS, name="nao")
    return {
        "counts": with_class_sizes(counts.merge(recruitment, how="left")),
        "ewes": ewes,
        "precipitation": pd.DataFrame({"year": FIRST_YEAR + year, "fortnight": lag + 1, "precipitation": rain.ravel()}),
        "nao": nao.rename_axis("year").melt(var_name="month", value_name="nao", ignore_index=False).reset_index(),
        "winter_nao": winters.rename_axis("year").reset_index().assign(month=12),
        "stornoway": _met_office(files["stornowaydata.txt"]),
    }


def with_class_sizes(counts: pd.DataFrame) -> pd.DataFrame:
    """Only animals of known fate are trials, so the trials are scaled up to the counted total."""
    trials = counts.filter(regex="^(ewe|ram)_.*_survival_trials$")
    trials.columns = trials.columns.str.removesuffix("_survival_trials")
    sizes = trials.mul(10 ** counts["density"] / trials.sum(axis=1), axis=0)
    ewes = sizes.filter(like="ewe_").sum(axis=1)
    return counts.assign(**sizes, ewe_density=np.log10(ewes), share_of_rams=1 - ewes / sizes.sum(axis=1))


def _ewe_counts(source: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By the summer that starts each year. A row's lambs, and a spring lamb itself, belong to the year before."""
    rows = source[["obsY", "ageY", "knowFate", "isRecMum", "ageMum", "isSurv", "isRepro", "isTwn"]].astype(float)
    known, mothers = rows[rows["knowFate"] == 1], rows.assign(obsY=rows["obsY"] - 1, ageY=rows["ageY"] - 1)
    lambs = known[(known["ageY"] == -1) & (known["isRecMum"] == 0)]
    lambs = lambs.assign(obsY=lambs["obsY"] - 1, ageY=lambs["ageMum"] - 1)

    def tally(rate: str, table: pd.DataFrame, ages: tuple[int, int], outcome: str) -> pd.DataFrame:
        by_year = table[table["ageY"].between(*ages)].groupby("obsY")[outcome]
        return pd.DataFrame({rate: by_year.sum(), f"{rate}_trials": by_year.count()})

    def joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
        table = pd.concat(parts, axis=1).fillna(0)
        return table.set_axis(table.index.astype(int)).rename_axis("year").reset_index()

    classes = [tally(f"ewe_{age}_survival", known, span, "isSurv") for age, span in FIVE_CLASSES.items()]
    classes += [tally(f"{age}_reproduction", mothers, span, "isRepro") for age, span in FIVE_CLASSES.items()]
    classes += [tally(f"{age}_twinning", mothers, span, "isTwn") for age, span in list(FIVE_CLASSES.items())[1:]]
    recruitment = [tally(f"{age}_recruitment", lambs, span, "isSurv") for age, span in MOTHERS.items()]
    return joined(classes), joined(recruitment)


def _met_office(path: Path) -> pd.DataFrame:
    """Values marked as estimates are kept."""
    lines = [line.replace("*", "").split() for line in path.read_text(encoding="utf-8").splitlines()]
    rows = [[line[i] for i in (0, 1, 3, 5)] for line in lines if len(line) > 5 and line[0].isdigit()]
    table = pd.DataFrame(rows, columns=["year", "month", "min_temperature", "rain"])
    return table.apply(pd.to_numeric, errors="coerce")
