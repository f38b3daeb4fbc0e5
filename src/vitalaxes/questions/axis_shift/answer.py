from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import with_interval, words


def answer(tables: Tables) -> Findings:
    rows = tables["axis_shift"].query("case == 0")
    lower, wider = rows.query("part == 'mean'").iloc[0], rows.query("part == 'sd'").iloc[-1]
    text = (
        f"Shifting the mean of {words(lower['axis'])} by {lower['value']:g} changes log growth by "
        f"{with_interval(lower, '.3f', 'change_')}. Multiplying its SD by {wider['value']:g} changes it by "
        f"{with_interval(wider, '.3f', 'change_')}."
    )
    return Findings([text])
