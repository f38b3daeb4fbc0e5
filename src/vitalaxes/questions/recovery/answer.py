from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, SmallTable
from vitalaxes.wording import capital, counted, sentence


def answer(tables: Tables) -> Findings:
    table = tables["recovery"].query("case == 0 and measure == 'scaled_number'")
    if table.empty:
        return Findings(["In some runs, no one is left after the disturbance."])
    keys = list(table.columns[table.columns.get_loc("selection") + 1 : table.columns.get_loc("measure")])
    scenarios = [rows for _, rows in table.groupby(keys)] if keys else [table]
    peaks = [rows.loc[rows["mean"].idxmax()] for rows in scenarios]
    small = [
        {sentence(key): f"{peak[key]:g}" for key in keys} | {"Years to the highest": f"{peak['years_since']}"}
        for peak in peaks
    ]
    first, last = (end(peak["years_since"] for peak in peaks) for end in (min, max))
    text = f"Numbers peak {f'{first} to ' * bool(first != last)}{counted(last, 'year')} after the disturbance."
    if last == table["years_since"].max():
        where = "" if first == last else "In some scenarios, "
        text = capital(
            f"{where}numbers are still rising {counted(last, 'year')} after the disturbance, when the run ends."
        )
    return Findings([text], tables=[SmallTable("When the mean numbers are highest", small)])
