import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import with_interval, words


def answer(tables: Tables) -> Findings:
    table, shares = (tables[key].query("case == 0") for key in ("good_years", "good_years_shares"))
    ranked = shares.sort_values("median", ascending=False)
    parts = ", ".join(f"{words(row['rate'])} {with_interval(row, '.0%')}" for _, row in ranked.iterrows())
    text, whole = (
        f"Each rate's share of the variance between good and bad years: {parts}.",
        table.query("rate == 'all'"),
    )
    for kind, sign in (("best", 1), ("worst", -1)):
        year = whole.loc[(sign * whole["median"]).idxmax()]
        rates = table[(table["year"] == year["year"]) & (table["rate"] != "all")]
        cause = rates["rate"][(sign * rates["median"]).idxmax()]
        text += (
            f" The {kind} began in {year['year']} ({np.expm1(year['median']):+.1%}), above all through {words(cause)}."
        )
    return Findings([text])
