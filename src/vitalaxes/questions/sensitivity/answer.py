from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings, SmallTable
from vitalaxes.jobs.growth_words import at_which_density
from vitalaxes.spec.study import Study
from vitalaxes.wording import listed, sentence, with_interval, words

NEARLY_ALL = 0.9


def answer(tables: Tables, study: Study) -> Findings:
    totals = tables["sensitivity_totals"].query("case == 0 and measure == 'elasticity'")
    ranked = totals.query("not is_size").sort_values("median", key=abs, ascending=False)
    if ranked.empty:
        return Findings(["No rate of survival or reproduction has a part in the life cycle."])
    first, others = ranked.iloc[0], ranked.iloc[1:]
    gain = f"{'gain' if first['median'] > 0 else 'lose'} {abs(first['median']):.2f}% a year"
    when = "in every year" if study.step == 1 else f"over each step of {study.step} years"
    brief = f"{sentence(first['rate'])}: if it rises by 1% {when}, the numbers {gain}."
    # Rates that multiply each other matter equally, and others may only seem to differ.
    reach = others[["lower_95", "upper_95"]].abs().max(axis=1)
    if len(close := others["rate"][reach >= first[["lower_95", "upper_95"]].abs().min() - 1e-9]):
        brief += f" {sentence(listed(close))} may matter as much."
    # The routes' elasticities add up to 1, so a smaller sum shows a route that has no rate.
    assert study.life_cycle is not None
    known = ranked["median"].abs().max() if study.life_cycle.constants else ranked["median"].abs().sum()
    if study.step * known < NEARLY_ALL:
        brief += " Constants are not ranked, and may matter more."
    text = f"{brief}{at_which_density(study)} It says nothing of how hard or costly such a change would be."
    if sizes := listed(map(words, totals.query("is_size")["rate"])):
        text += f" Sizes ({sizes}) are not ranked, because 1% of a size depends on its scale."
    small = [
        {"Rate": sentence(row["rate"]), "Gain a year, in %": with_interval(row, "z.2f")} for _, row in ranked.iterrows()
    ]
    table = SmallTable("What a rise of 1% in each rate adds to the numbers (its elasticity), with 95% intervals", small)
    return Findings([text], briefs=[Brief("What matters most", brief)], tables=[table])
