import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import sentence, with_interval, words

SURE = 0.95
NEGLIGIBLE = 0.0005


def _through(rows: pd.DataFrame) -> str:
    rates = rows.query("rate != 'all' and part == 'both'")
    rates = rates[rates[["lower_95", "median", "upper_95"]].abs().max(axis=1) >= NEGLIGIBLE]
    if rates.empty:
        return " No rate adds anything of note to it."
    ranked = rates.sort_values("median", key=abs, ascending=False)
    parts = ", ".join(f"{words(row['rate'])} {with_interval(row, '+.3f')}" for _, row in ranked.iterrows())
    whole = rows.query("rate == 'all'").set_index("part")["median"]
    halves = f"The rates' means give {whole['mean']:+.3f}, and their variability {whole['variability']:+.3f}."
    return f" By rate: {parts}. {halves}"


def answer(tables: Tables) -> Findings:
    answers = []
    for _, row in tables["comparison"].iterrows():
        text = (
            f"{sentence(row['name'])}, against {words(row['reference'])}: growth is {np.exp(row['log_growth']):.3f} "
            f"against {np.exp(row['reference_log_growth']):.3f}, a difference in log growth of "
            f"{with_interval(row, '+.3f')}."
        )
        if pd.notna(chance := row["chance_positive"]):
            unsure = "" if max(chance, 1 - chance) >= SURE else ", so the records do not settle which does better"
            text += f" The chance that it is higher is {chance:.2f}{unsure}."
        else:
            text += f" Its Monte Carlo error is {row['mc_error']:.1g}; parameter uncertainty is not included."
        if pd.notna(row["not_split_because"]):
            text += f" It cannot be split among the rates, because {row['not_split_because']}."
        else:
            text += _through(tables["comparison_rates"].query(f"case == {row['case']}"))
        answers.append(text)
    cautions = [
        f"In the comparison, {words(rates)} has no random effects, though other rates do. Its part leaves out the "
        "chance differences between places, so its interval is too narrow."
        for rates in tables["comparison"]["unreplicated"].dropna().unique()
    ]
    return Findings(answers, cautions=cautions)
