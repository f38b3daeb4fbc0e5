import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import words


def _by_place(table: pd.DataFrame) -> list[str]:
    """The further cases that differ from the study's own only in their place."""
    if "place" not in table:
        return []
    alike = (table[["variant", "estimate", "selection"]] == table[["variant", "estimate", "selection"]].iloc[0]).all(
        axis=1
    )
    parts = [
        f"{row.place} {np.exp(row.log_growth):.3f}"
        + (f" ({np.exp(row.lower_95):.3f} to {np.exp(row.upper_95):.3f})" if row.estimate == "posterior" else "")
        for row in table[alike & (table["place"] == table["changed"])].query("case > 0 and place != ''").itertuples()
    ]
    return [f"By place: {'; '.join(parts)}."] if parts else []


def answer(tables: Tables) -> Findings:
    row = tables["growth"].iloc[0]
    place = f" at {row['place']}" if isinstance(row.get("place"), str) and row["place"] else ""
    text = f"The long-run growth rate{place} is {np.exp(row['log_growth']):.3f} a year"
    if row["estimate"] != "posterior":
        text += f" (Monte Carlo error {row['mc_error']:.1g}; parameter uncertainty is not included)."
    else:
        text += f" (95% interval {np.exp(row['lower_95']):.3f} to {np.exp(row['upper_95']):.3f})."
        text += f" The probability that it is above 1 is {row['persistence']:.2f}."
    if pd.notna(row.get("assumes")):
        text += f" It assumes {words(row['assumes'])}."
    if pd.notna(row.get("leaves_out_trend")):
        text += " It is for the years as they are now, without the trend."
    return Findings([text, *_by_place(tables["growth"])])
