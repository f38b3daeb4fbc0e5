from collections.abc import Callable

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.jobs.horizon_words import cautions, falling, terms
from vitalaxes.wording import percent, words


def _change(row: pd.Series, column: str) -> str:
    """With two digits of its distance from no change."""
    rate, amount = words(row["rate"]), row[column]
    if row["how"] == "plus":
        return f"{rate} {amount:+.2g}"
    digits = int(np.clip(1 - np.floor(np.log10(abs(amount - 1) or 1)), 0, 6))
    return f"{'the losses in ' * (row['how'] == 'losses_times')}{rate} times {round(amount, digits):g}"


def _in_order(table: pd.DataFrame, measure: str, shown: Callable[[pd.Series], str]) -> str:
    drawn = table["draws"].iloc[0] > 1
    return "; ".join(
        f"{words(row['action'])} {shown(row)}"
        + (f" (chance of being best {row[f'chance_best_{measure}']:.2f})" if drawn else "")
        for _, row in table.sort_values(f"rank_by_{measure}", kind="stable").iterrows()
    )


def _growth(table: pd.DataFrame) -> str:
    first, ranked = table.iloc[0], _in_order(table, "growth", lambda row: f"{np.exp(row['log_growth']):.3f}")
    over = (
        "long-run growth"
        if first["growth_over"] == "long run"
        else f"yearly growth over the next {first['years']} years"
    )
    return f"The actions by {over}: {ranked}."


def _risk(table: pd.DataFrame) -> str:
    first, ranked = table.iloc[0], _in_order(table, "risk", lambda row: percent(row["risk"]))
    tied = " Equal risks are ranked by the smallest number reached." if table["risk"].duplicated().any() else ""
    return f"By the risk of {falling(first)}, {terms(first)}: {ranked}.{tied}"


def _for_the_cost(table: pd.DataFrame) -> list[str]:
    costed, parts = table.dropna(subset="cost"), []
    if costed.empty:
        return []
    best = costed.loc[costed["growth_gain_per_cost"].idxmax()]
    if best["change_median"] > 0:
        parts.append(
            f"{words(best['action'])} adds most to growth ({best['change_median']:+.3f} for {best['cost']:,g})"
        )
    best = costed.loc[costed["risk_drop_per_cost"].idxmax()]
    if best["risk_change"] < -2 * best["risk_change_mc_error"]:
        points = -100 * best["risk_change"]
        parts.append(f"{words(best['action'])} takes most off the risk ({points:.2g} points for {best['cost']:,g})")
    return [f"For the cost, {', and '.join(parts) or 'no action gains anything'}."]


def _goal(table: pd.DataFrame) -> str:
    first = table.iloc[0]
    by_growth, shown = first["measure"] == "growth", "{:.3f}".format if first["measure"] == "growth" else percent
    goal = f"growth of at least {first['goal']:g}" if by_growth else f"a risk of at most {percent(first['goal'])}"
    column, text = "change", f"For {goal}, from {shown(first['now'])} now, any one of these would do"
    met = first["now"] >= first["goal"] if by_growth else first["now"] <= first["goal"]
    drawn = by_growth and first["estimate"] == "posterior"
    if met and not (drawn and first["chance_now"] < 0.9):
        chance = f", with a chance of {first['chance_now']:.2f}" if drawn else ""
        return f"The goal of {goal} is met with no action{chance}: it is {shown(first['now'])}."
    if drawn:
        column = "change_to_be_sure" if met else column
        odds = "9 in 10" if met else "even"
        text = f"The chance of {goal} is {first['chance_now']:.2f}. Any one of these would make it {odds}"
    reached, unreached = table.dropna(subset=column), table[table[column].isna()]
    parts = [_change(row, column) for _, row in reached.iterrows()]
    text = f"{text}: {'; '.join(parts)}." if parts else f"No one rate can give {goal}."
    limits = [
        _change(row, "largest_tried") + (f" (at best {shown(row['at_best'])})" if pd.notna(row["at_best"]) else "")
        for _, row in unreached.iterrows()
    ]
    return text + (f" No change would do, up to: {'; '.join(limits)}." if limits else "")


def _terms_of_goal(row: pd.Series) -> str:
    if row["measure"] == "risk":
        return f" That is the risk of {falling(row)}, {terms(row)}."
    assumes = f" It assumes {words(row['assumes'])}." if pd.notna(row["assumes"]) else ""
    return assumes + " That growth is for the years as they are now, without the trend." * bool(row["leaves_out_trend"])


def answer(tables: Tables) -> Findings:
    findings = Findings()
    if "actions" in tables:
        table = tables["actions"].query("case == 0")
        findings.answers += [_growth(table), _risk(table), *_for_the_cost(table)]
        idle = table.iloc[1:].query("abs(change_lower_95) < 1e-12 and abs(change_upper_95) < 1e-12")["action"]
        findings.cautions += [
            f"The action '{key}' changes nothing: check its rate, states, sizes and years." for key in idle
        ]
        findings.cautions += cautions(table.iloc[0])
    if "goal" in tables:
        table = tables["goal"].query("case == 0")
        findings.answers.append(_goal(table) + _terms_of_goal(table.iloc[0]))
        findings.cautions += cautions(table.iloc[0]) if table["measure"].iloc[0] == "risk" else []
    return findings
