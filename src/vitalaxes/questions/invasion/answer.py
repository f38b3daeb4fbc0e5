from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import words


def _strategy(tables: Tables) -> str:
    rows = tables["invasion"].query("case == 0")
    if not rows["share_found"].any():
        return f"No evolutionarily stable strategy was found ({rows['status'].iloc[0]})."
    parts = []
    for _, row in rows.iterrows():
        notes = f"the current strategy has {row['fitted']:.3g}"
        if row["estimate"] == "posterior":
            notes = f"95% interval {row['lower_95']:.3g} to {row['upper_95']:.3g}; {notes}"
        parts.append(f"{words(row['quantity'])} {row['value']:.3g} ({notes})")
    return f"The evolutionarily stable strategy has {', '.join(parts)}. Search: {rows['status'].iloc[0]}."


def answer(tables: Tables) -> Findings:
    table, cautions = tables["invasion"], []
    searches = table[table["quantity"] == table["quantity"].iloc[0]]
    if bounded := searches["status"].str.contains("boundary").sum():
        cautions.append(f"In {bounded} of {len(searches)} scenarios a stable strategy lies on a bound of its range.")
    for name, rows in searches[searches["share_found"] < 1].groupby("name"):
        cautions.append(f"Some searches of '{name}' found no stable strategy: {' / '.join(rows['status'].unique())}.")
    return Findings([_strategy(tables)], cautions=cautions)
