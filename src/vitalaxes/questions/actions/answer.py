import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Caution, Findings, SmallTable
from vitalaxes.jobs.growth_words import at_which_density
from vitalaxes.jobs.horizon_words import cautions, falling, in_climate, leading_climate, terms
from vitalaxes.questions.actions.keys import Actions
from vitalaxes.spec.study import Study
from vitalaxes.units import size_units
from vitalaxes.verdicts import INDIVIDUALS, TRUST, checks_in
from vitalaxes.wording import capital, chance, change, in_points, percent, points_with_interval, sentence, words

SMALLEST_DROP = 0.005  # in risk; a smaller one rounds to nothing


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


def _lowers_risk(row: pd.Series) -> bool:
    return row["risk_change"] < -max(2 * row["risk_change_mc_error"], SMALLEST_DROP)


def _over(row: pd.Series) -> str:
    return "" if row["growth_over"] == "long run" else f", averaged over the next {row['years']} years"


def _rival(table: pd.DataFrame, best: pd.Series) -> str:
    """Name the next action, if the runs cannot tell its risk from the best one's."""
    second = table.sort_values("rank_by_risk").iloc[1]
    if not second.get("risk_as_low"):
        return ""
    more = ", and adds more to growth" * bool(second["change_median"] > best["change_median"])
    return f" '{capital(words(second['action']))}' lowers the risk about as much{more}."


def _in_doubt(tables: Tables, study: Study) -> bool:
    """Whether individuals differ in lasting ways, and the gain of some action lies in which of them survive."""
    checks = checks_in(tables[TRUST]) if TRUST in tables else []
    spec, cycle = study.asks(Actions), study.life_cycle
    if not (spec and cycle and any(own.check == INDIVIDUALS and own.verdict != "ok" for own in checks)):
        return False
    fates = {
        key for step in cycle.transitions if not step.offspring for own in cycle.factors(step) for key in own.names()
    }
    saves = any(change.rate in fates for action in spec.options.values() for change in action.change)
    return saves and len(spec.options) > 1


def _brief(table: pd.DataFrame, risk: str, *, in_doubt: bool) -> str:
    """Name the best action. `risk` is the words for what it lowers."""
    idle, best = table.iloc[0], table.loc[table["rank_by_risk"].idxmin()]
    if best.name == idle.name:
        return f"no action does better than doing nothing, which leaves {risk} at {chance(idle['risk'])}."
    name, points = f"'{words(best['action'])}'", in_points(best["change_median"], idle["log_growth"])
    growth = f"about {abs(points):.1f} points a year{_over(idle)}"
    several = idle["draws"] > 1 and len(table) > 2 and not in_doubt
    sure = f" (chance of being best: {chance(best['chance_best_risk'])})" * bool(several)
    if _lowers_risk(best):
        drop, rival = f"from {chance(idle['risk'])} to {chance(best['risk'])}", _rival(table, best)
        text = f"{name} does most to lower {risk}: {drop}{'' if rival else sure}."
        text += f" Growth {'gains' if points >= 0 else 'loses'} {growth}.{rival}"
    else:
        text = f"no action clearly lowers {risk}, which is {chance(idle['risk'])}."
        text += f" So growth decides: {name} adds {growth}{sure}." * bool(points > 0)
    doubt = (
        " But the order is not settled: individuals differ in lasting ways, so saving the weak gains less than this."
    )
    return f"with the effects that you assume, {text}{doubt * in_doubt}"


def _risk_in_brief(idle: pd.Series, tables: Tables) -> str:
    """Its terms are spelt out unless they are those of the risk that stands above it on the first screen."""
    if "viability" in tables:
        above = tables["viability"].iloc[0]
        if (falling(above), terms(above)) == (falling(idle), terms(idle)) and pd.isna(above["interval"]):
            return "the risk"
    return f"the risk of {falling(idle)}"


def _ranking(table: pd.DataFrame) -> str:
    first = table.iloc[0]
    over = "long-run growth" if first["growth_over"] == "long run" else f"growth over the next {first['years']} years"
    by_growth, by_risk = (
        ", ".join(map(words, table.sort_values(f"rank_by_{measure}", kind="stable")["action"]))
        for measure in ("growth", "risk")
    )
    text = f"the actions by the risk of {falling(first)}, {terms(first)}, best first: {by_risk}."
    if not any(_lowers_risk(row) for _, row in table.iterrows()):
        text += " None clearly lowers it."
    return f"{text} Growth breaks ties. By {over} alone: {by_growth}."


def _table(table: pd.DataFrame, where: str) -> SmallTable:
    idle, drawn = table.iloc[0], table["draws"].iloc[0] > 1
    rows = [
        {
            "Action": sentence(row["action"]),
            "Risk": chance(row["risk"]),
            "Chance of being best": chance(row["chance_best_risk"]) * bool(drawn),
            "Growth a year": change(row["log_growth"]),
            "Gain, in points": points_with_interval(row, idle["log_growth"], "change_") * (row.name != idle.name),
            "Cost": f"{row['cost']:,.10g}" if pd.notna(row["cost"]) else "",
        }
        for _, row in table.sort_values("rank_by_risk", kind="stable").iterrows()
    ]
    caption = f"{where}each action, best first. Its effect is your assumption, which the records do not test"
    return SmallTable(capital(caption), rows)


def _for_the_cost(table: pd.DataFrame) -> str:
    """Go by risk, as the ranking does, and by growth only where no action that has a cost lowers the risk."""
    costed = table.dropna(subset="cost")
    if costed.empty:
        return ""
    if len(safer := costed[[_lowers_risk(row) for _, row in costed.iterrows()]]):
        best = safer.loc[safer["risk_drop_per_cost"].idxmax()]
        gain = f"takes most off the risk ({-100 * best['risk_change']:.3g} points"
    else:
        best = costed.loc[costed["growth_gain_per_cost"].idxmax()]
        if best["change_median"] <= 0 or best["rank_by_risk"] > table["rank_by_risk"].iloc[0]:
            return " For the cost, no action gains anything."
        gain = f"adds most to growth ({in_points(best['change_median'], table['log_growth'].iloc[0]):.2g} points"
    return f" For the cost, {words(best['action'])} {gain} for {best['cost']:,.10g})."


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
    if row.get("growth_over") == "horizon":
        return f"{assumes} That growth is the mean of the next {row['years']} years."
    return assumes + " That growth is for the years as they are now, without the trend." * bool(row["leaves_out_trend"])


def _idle(table: pd.DataFrame) -> list[Caution]:
    idle = table.iloc[1:].query("abs(change_lower_95) < 1e-12 and abs(change_upper_95) < 1e-12")["action"]
    found, advice = (
        "The action '{}' changes nothing while the population lasts.",
        "Check its rate, states, sizes and years.",
    )
    return [Caution("An action has no effect", found.format(key), advice) for key in idle]


def _held(table: pd.DataFrame) -> list[Caution]:
    return [
        Caution(
            "An action reaches a limit",
            f"The action '{row['action']}' holds {row['held']}, since no share passes 1, and nothing is below 0.",
            "Check its amount. If a constant is a ratio that can pass 1, list it under 'life_cycle.ratios'.",
        )
        for _, row in table.dropna(subset="held").iterrows()
    ]


def answer(tables: Tables, study: Study) -> Findings:
    findings = Findings()

    def by_climate(key: str) -> list[tuple[str, str, pd.DataFrame]]:
        """Each climate's name, the words that begin a sentence about it, and its rows."""
        groups = tables[key].query("case == 0").groupby("climate", sort=False) if key in tables else []
        named = any(tables[own]["named_climate"].iloc[0] for own in ("viability", "actions", "goal") if own in tables)
        return [(name, f"{in_climate(name)}, " * named, rows) for name, rows in groups]

    for name, where, table in by_climate("actions"):
        findings.answers.append(capital(where + _ranking(table) + _for_the_cost(table)))
        findings.tables.append(_table(table, where))
        if name == leading_climate(tables, tables["actions"].query("case == 0")["climate"]):
            brief = capital(
                where + _brief(table, _risk_in_brief(table.iloc[0], tables), in_doubt=_in_doubt(tables, study))
            )
            findings.briefs.append(Brief("Best action", brief, name * bool(where)))
            findings.cautions += [*_idle(table), *_held(table), *cautions(table.iloc[0])]
    for _, where, table in by_climate("goal"):
        text = _goal(table, study) + _terms_of_goal(table.iloc[0])
        text += at_which_density(study) * (table.iloc[0].get("growth_over") == "long run")
        findings.answers.append(capital(where + text[0].lower() + text[1:]))
        findings.cautions += cautions(table.iloc[0]) if table["measure"].iloc[0] == "risk" else []
    return findings
