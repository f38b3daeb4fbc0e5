import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Caution, Findings, SmallTable
from vitalaxes.jobs.growth_words import at_which_density, direction
from vitalaxes.spec.study import Study
from vitalaxes.wording import capital, chance, change, changes_words, points_with_interval, sentence, words

NEGLIGIBLE = 0.0005


def _names(row: pd.Series) -> tuple[str, str]:
    return f"'{changes_words(row['name'])}'", f"'{changes_words(row['reference'])}'"


def _by_rate(rows: pd.DataFrame) -> pd.DataFrame:
    rates = rows.query("rate != 'all' and part == 'both'")
    rates = rates[rates[["lower_95", "median", "upper_95"]].abs().max(axis=1) >= NEGLIGIBLE]
    return rates.sort_values("median", key=abs, ascending=False)


def _verdict(row: pd.Series) -> str:
    (name, reference), gap = _names(row), points_with_interval(row, row["reference_log_growth"], unit=" points a year")
    if pd.notna(row["chance_positive"]) and not direction(row):
        return (
            f"The records do not settle whether {name} does better or worse than {reference}: the difference is {gap}."
        )
    if abs(row["median"]) < NEGLIGIBLE:
        return f"{capital(name)} does as well as {reference}."
    return (
        f"Growth is {'higher' if row['median'] > 0 else 'lower'} for {name} than for {reference}: the difference "
        f"is {gap}."
    )


def _explained(row: pd.Series, parts: pd.DataFrame) -> str:
    name, reference = _names(row)
    text = (
        f"Growth is {change(row['log_growth'])} a year for {name}, and {change(row['reference_log_growth'])} for "
        f"{reference}."
    )
    if pd.notna(row["chance_positive"]):
        text += f" The chance that the first is higher is {chance(row['chance_positive'])}."
    else:
        text += " Uncertainty about the rates is not included."
    if pd.notna(row["not_split_because"]):
        return f"{text} The difference cannot be split among the rates, because {row['not_split_because']}."
    if (rates := _by_rate(parts)).empty:
        return f"{text} No rate adds anything of note to the difference."
    whole = parts.query("rate == 'all'").set_index("part")
    mean, variability = (
        points_with_interval(whole.loc[key], row["reference_log_growth"]) for key in ("mean", "variability")
    )
    return (
        f"{text} The largest part of the difference comes through {words(rates['rate'].iloc[0])}. In points a year, "
        f"the rates' means give {mean}, and their swings between years {variability}."
    )


def answer(tables: Tables, study: Study) -> Findings:
    table, findings, small = tables["comparison"], Findings(), []
    for _, row in table.iterrows():
        parts = tables["comparison_rates"].query(f"case == {row['case']}")
        findings.answers.append(_explained(row, parts) + at_which_density(study))
        small += [
            {"Case": capital(changes_words(row["name"])) if len(table) > 1 else ""}
            | {"Through": "All rates" if own["rate"] == "all" else sentence(own["rate"])}
            | {"Difference, in points a year": points_with_interval(own, row["reference_log_growth"])}
            for _, own in pd.concat([parts.query("rate == 'all' and part == 'both'"), _by_rate(parts)]).iterrows()
        ]
    largest = _verdict(table.loc[table["median"].abs().idxmax()])
    findings.briefs = [Brief("Comparison", largest + f" That is the largest of {len(table)}." * (len(table) > 1))]
    findings.tables = [SmallTable(f"Growth less that of {_names(table.iloc[0])[1]}, with 95% intervals", small)]
    findings.cautions = [
        Caution(
            "Part of the comparison looks surer than it is",
            f"{sentence(rates)} has no random effects, though other rates do. Its part leaves out the chance "
            "differences between places, so its interval is too narrow.",
            "Give it the same 'random' as the others, if its records allow; otherwise go by the whole difference.",
            minor=True,
        )
        for rates in table["unreplicated"].dropna().unique()
    ]
    return findings
