from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, SmallTable
from vitalaxes.jobs.growth_words import at_which_density
from vitalaxes.spec.study import Study
from vitalaxes.wording import change, sentence, with_interval, words


def answer(tables: Tables, study: Study) -> Findings:
    table, shares = (tables[key].query("case == 0") for key in ("good_years", "good_years_shares"))
    ranked, whole = shares.sort_values("median", ascending=False), table.query("rate == 'all'")
    first = ranked.iloc[0]
    text = (
        f"{sentence(first['rate'])} has the largest share of the variance between good and bad years, "
        f"{with_interval(first, '.0%')}."
    )
    for kind, sign in (("best", 1), ("worst", -1)):
        year = whole.loc[(sign * whole["median"]).idxmax()]
        rates = table[(table["year"] == year["year"]) & (table["rate"] != "all")]
        cause = rates["rate"][(sign * rates["median"]).idxmax()]
        text += (
            f" The {kind} year began in {year['year']} ({change(year['median'])} against a mean year), above all "
            f"through {words(cause)}."
        )
    if study.projection.catastrophes:
        text += " These are the recorded years, so the assumed catastrophes have no part in them."
    small = [{"Rate": sentence(row["rate"]), "Share": with_interval(row, ".0%")} for _, row in ranked.iterrows()]
    caption = "Each rate's share of the variance, with 95% intervals. A rate that offsets the others is below zero"
    return Findings([text + at_which_density(study)], tables=[SmallTable(caption, small)])
