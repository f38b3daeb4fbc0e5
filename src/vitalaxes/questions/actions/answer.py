import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Caution, Findings, SmallTable
from vitalaxes.jobs.horizon_words import cautions, falling, terms
from vitalaxes.spec.study import Study
from vitalaxes.units import size_units
from vitalaxes.wording import chance, change, counted, in_points, percent, points_with_interval, sentence, words

NOTABLY_SAFER = 0.02


def _amount(row: pd.Series, column: str, study: Study) -> str:
    """With two digits of its distance from no change."""
    rate, amount = words(row["rate"]), row[column]
    if row["how"] == "plus" and row["rate"] not in study.rates:
        return f"{rate} {amount:+.2g}"
    if row["how"] == "plus":
        if (units := size_units(study)).scale in ("log", "log10"):
            return f"{rate} to sizes {abs(units.measured(amount) - 1):.1%} {'larger' if amount > 0 else 'smaller'}"
        return f"{rate} {amount:+.2g}" + (" in the square root of size" if units.scale == "sqrt" else " in size")
    digits = int(np.clip(1 - np.floor(np.log10(abs(amount - 1) or 1)), 0, 6))
    return f"{'the losses in ' * (row['how'] == 'losses_times')}{rate} times {round(amount, digits):g}"


def _best(table: pd.DataFrame, measure: str) -> pd.Series:
    """Doing nothing is the first row, and so wins a tie."""
    return table.loc[table[f"rank_by_{measure}"].idxmin()]


def _lowers_risk(row: pd.Series) -> bool:
    return row["risk_change"] < -2 * row["risk_change_mc_error"]


def _over(row: pd.Series) -> str:
    return "" if row["growth_over"] == "long run" else f", averaged over the next {row['years']} years"


def _brief(table: pd.DataFrame) -> str:
    idle, fastest, safest = table.iloc[0], _best(table, "growth"), _best(table, "risk")
    if fastest.name == idle.name:
        parts = ["No action raises growth."]
    else:
        gain = f"about {in_points(fastest['change_median'], idle['log_growth']):.1f} points a year{_over(idle)}"
        rivals = idle["draws"] > 1 and len(table) > 2
        sure = f" (chance of being best: {chance(fastest['chance_best_growth'])})" * bool(rivals)
        parts = [f"With the effects that you assume, '{words(fastest['action'])}' adds most to growth: {gain}{sure}."]
        if abs(fastest["risk_change"]) > max(2 * fastest["risk_change_mc_error"], 0.005):
            points = counted(round(100 * abs(fastest["risk_change"])), "point")
            parts.append(f"It {'lowers' if fastest['risk_change'] < 0 else 'raises'} the risk by about {points}.")
    if _lowers_risk(safest) and fastest["risk"] - safest["risk"] > NOTABLY_SAFER:
        parts.append(f"'{sentence(safest['action'])}' gives the least risk, {chance(safest['risk'])}.")
    return " ".join(parts)


def _ranking(table: pd.DataFrame) -> str:
    first = table.iloc[0]
    over = (
        "long-run growth"
        if first["growth_over"] == "long run"
        else f"yearly growth over the next {first['years']} years"
    )
    by_growth, by_risk = (
        ", ".join(map(words, table.sort_values(f"rank_by_{measure}", kind="stable")["action"]))
        for measure in ("growth", "risk")
    )
    text, risk = f"The actions by {over}, best first: {by_growth}.", f"the risk of {falling(first)}, {terms(first)}"
    # Their order would be that of the random years.
    if (table["risk_change"].abs() <= 2 * table["risk_change_mc_error"]).all() and table["risk"].nunique() > 1:
        return f"{text} None clearly changes {risk}."
    tied = " Equal risks are ranked by the smallest number reached." if table["risk"].duplicated().any() else ""
    return f"{text} By {risk}: {by_risk}.{tied}"


def _table(table: pd.DataFrame) -> SmallTable:
    idle, drawn = table.iloc[0], table["draws"].iloc[0] > 1
    rows = [
        {"Action": sentence(row["action"]), "Growth a year": change(row["log_growth"])}
        | {"Gain, in points": points_with_interval(row, idle["log_growth"], "change_") * (row.name != idle.name)}
        | {
            "Chance of being best for growth": chance(row["chance_best_growth"]) * bool(drawn),
            "Risk": chance(row["risk"]),
        }
        | {"Cost": f"{row['cost']:,.10g}" if pd.notna(row["cost"]) else ""}
        for _, row in table.sort_values("rank_by_growth", kind="stable").iterrows()
    ]
    return SmallTable(f"Each action{_over(idle)}. Its effect is your assumption, which the records do not test", rows)


def _for_the_cost(table: pd.DataFrame) -> list[str]:
    costed, parts = table.dropna(subset="cost"), []
    if costed.empty:
        return []
    best = costed.loc[costed["growth_gain_per_cost"].idxmax()]
    if best["change_median"] > 0:
        points = in_points(best["change_median"], table["log_growth"].iloc[0])
        parts.append(f"{words(best['action'])} adds most to growth ({points:.2g} points for {best['cost']:,.10g})")
    best = costed.loc[costed["risk_drop_per_cost"].idxmax()]
    if _lowers_risk(best):
        points = -100 * best["risk_change"]
        parts.append(f"{words(best['action'])} takes most off the risk ({points:.2g} points for {best['cost']:,.10g})")
    return [f"For the cost, {', and '.join(parts) or 'no action gains anything'}."]


def _yearly(growth_rate: float) -> str:
    return f"{change(np.log(max(growth_rate, 1e-300)))} a year"


def _goal(table: pd.DataFrame, study: Study) -> str:
    first = table.iloc[0]
    by_growth = first["measure"] == "growth"
    shown = _yearly if by_growth else percent
    goal = f"growth of at least {shown(first['goal'])}" if by_growth else f"a risk of at most {percent(first['goal'])}"
    column, text = "change", f"For {goal}, from {shown(first['now'])} now, any one of these would do"
    met = first["now"] >= first["goal"] if by_growth else first["now"] <= first["goal"]
    drawn = by_growth and first["estimate"] == "posterior"
    if met and not (drawn and first["chance_now"] < 0.9):
        sure = f", with a chance of {chance(first['chance_now'])}" if drawn else ""
        return f"The goal of {goal} is met with no action{sure}: it is {shown(first['now'])}."
    if drawn:
        column = "change_to_be_sure" if met else column
        odds = "9 in 10" if met else "even"
        text = f"The chance of {goal} is {chance(first['chance_now'])}. Any one of these would make it {odds}"
    reached, unreached = table.dropna(subset=column), table[table[column].isna()]
    parts = [_amount(row, column, study) for _, row in reached.iterrows()]
    text = f"{text}: {'; '.join(parts)}." if parts else f"No one rate can give {goal}."
    limits = [
        _amount(row, "largest_tried", study)
        + (f" (at best {shown(row['at_best'])})" if pd.notna(row["at_best"]) else "")
        for _, row in unreached.iterrows()
    ]
    return text + (f" No change would do, up to: {'; '.join(limits)}." if limits else "")


def _terms_of_goal(row: pd.Series) -> str:
    if row["measure"] == "risk":
        return f" That is the risk of {falling(row)}, {terms(row)}."
    assumes = f" It assumes {words(row['assumes'])}." if pd.notna(row["assumes"]) else ""
    return assumes + " That growth is for the years as they are now, without the trend." * bool(row["leaves_out_trend"])


def _idle(table: pd.DataFrame) -> list[Caution]:
    idle = table.iloc[1:].query("abs(change_lower_95) < 1e-12 and abs(change_upper_95) < 1e-12")["action"]
    found, advice = "The action '{}' changes nothing.", "Check its rate, states, sizes and years."
    return [Caution("An action has no effect", found.format(key), advice) for key in idle]


def answer(tables: Tables, study: Study) -> Findings:
    findings = Findings()
    if "actions" in tables:
        table = tables["actions"].query("case == 0")
        findings.briefs, findings.tables = [Brief("Best action", _brief(table))], [_table(table)]
        findings.answers += [_ranking(table), *_for_the_cost(table)]
        findings.cautions += [*_idle(table), *cautions(table.iloc[0])]
    if "goal" in tables:
        table = tables["goal"].query("case == 0")
        findings.answers.append(_goal(table, study) + _terms_of_goal(table.iloc[0]))
        findings.cautions += cautions(table.iloc[0]) if table["measure"].iloc[0] == "risk" else []
    return findings
