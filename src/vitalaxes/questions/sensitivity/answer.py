from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import with_interval, words


def answer(tables: Tables) -> Findings:
    rows = tables["sensitivity_totals"].query("case == 0 and measure == 'elasticity' and not is_size")
    ranked = rows.sort_values("median", ascending=False)
    parts = ", ".join(f"{words(row['rate'])} {with_interval(row, '.2f')}" for _, row in ranked.iterrows()) or "no rate"
    return Findings([f"The percentage by which growth rises when a rate rises by 1% in every year: {parts}."])
