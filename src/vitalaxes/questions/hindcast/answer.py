import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import HINDCAST, Brief, Findings, SmallTable
from vitalaxes.wording import case_names, counted

ABOUT_EQUAL = 0.1  # of the rival's score


def _scored(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.dropna(subset="score") if "score" in rows else rows[:0]


def _ratio(rows: pd.DataFrame) -> float:
    return rows["score"].mean() / max(rows["no_change_score"].mean(), 1e-9)


def _held(rows: pd.DataFrame) -> str:
    return f"{rows['counted'].round().between(rows['lower_95'].round(), rows['upper_95'].round()).sum()} of {len(rows)}"


def _sentence(rows: pd.DataFrame) -> str:
    ratio, last = _ratio(rows), rows.iloc[-1]
    verdict = "about as well as" if abs(ratio - 1) < ABOUT_EQUAL else "better than" if ratio < 1 else "worse than"
    missed = ", outside it" * (not round(last["lower_95"]) <= round(last["counted"]) <= round(last["upper_95"]))
    return (
        f"Fitted only up to {last['origin']:.0f}, the model forecast {last['median']:,.0f} for {last['year']:.0f} (95% "
        f"band {last['lower_95']:,.0f} to {last['upper_95']:,.0f}) and the counts came to {last['counted']:,.0f}"
        f"{missed}; over {counted(len(rows), 'count')} it did {verdict} a forecast of no change, with "
        f"{ratio:.2f} times its error."
    )


def answer(tables: Tables) -> Findings:
    table = tables["hindcast"]
    if (own := _scored(table.query("case == 0"))).empty:
        return Findings([f"No hindcast could be made, because {table['not_made_because'].iloc[0]}."])
    names, text = case_names(table), _sentence(own)
    rows = [
        {"Case": names[case], "Error, against no change": f"{_ratio(scored):.2f}", "In the 95% band": _held(scored)}
        for case, scored in _scored(table).groupby("case")
    ]
    small = SmallTable("Forecasts of the last counts. The error is the weighted interval score of log numbers", rows)
    caveat = " One short run of years says little of skill, but a count far outside the band is a warning."
    return Findings([text + caveat], briefs=[Brief(HINDCAST, text)], tables=[small])
