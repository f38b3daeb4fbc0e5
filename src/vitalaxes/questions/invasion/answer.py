import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Caution, Findings, SmallTable
from vitalaxes.questions.invasion.keys import Invasion
from vitalaxes.spec.study import Study
from vitalaxes.units import size_units
from vitalaxes.wording import capital, number, parameter_words, words


def _strategy(rows: pd.DataFrame, study: Study) -> list[dict[str, str]]:
    spec, units, small = study.asks(Invasion), size_units(study), []
    for _, row in rows.iterrows():
        is_size = spec is not None and row["quantity"] in spec.mean_sizes
        values = row.reindex(["value", "lower_95", "upper_95", "fitted"]).astype(float)
        stable, lower, upper, fitted = map(number, units.measured(values) if is_size else values)
        stable += f" ({lower} to {upper})" * (row["estimate"] == "posterior")
        trait = capital(parameter_words(row["quantity"])) + f" [{units.label}]" * is_size
        small.append({"Trait": trait, "Stable strategy": stable, "Now": fitted})
    return small


def _cautions(table: pd.DataFrame) -> list[Caution]:
    searches, found = table[table["quantity"] == table["quantity"].iloc[0]], []
    if (bounded := searches["status"].str.contains("boundary")).any():
        text = f"In {bounded.sum()} of {len(searches)} scenarios a stable strategy lies on a bound of its range."
        advice = "Widen the trait's 'bounds', or read that value as a limit."
        found.append(Caution("A strategy lies on a bound", text, advice, minor=not bounded.iloc[0]))
    for name, rows in searches[searches["share_found"] < 1].groupby("name"):
        text = f"Some searches of '{words(str(name))}' found no stable strategy: {' / '.join(rows['status'].unique())}."
        advice = "Those are left out of the intervals. Look at the fitness of invaders before you use the rest."
        found.append(Caution("Some searches found no strategy", text, advice, minor=bool(rows["case"].all())))
    return found


def answer(tables: Tables, study: Study) -> Findings:
    rows, cautions = tables["invasion"].query("case == 0"), _cautions(tables["invasion"])
    search = f"The searches ended as follows: {rows['status'].iloc[0]}."
    if not rows["share_found"].any():
        text = "No evolutionarily stable strategy was found."
        return Findings([f"{text} {search}"], cautions=cautions, briefs=[Brief("Evolution", text)])
    small = _strategy(rows, study)
    parts = (
        f"{row['Trait'][:1].lower()}{row['Trait'][1:]} at {row['Stable strategy']}, now {row['Now']}" for row in small
    )
    text = f"Evolution should settle with the {'; the '.join(parts)}."
    table = SmallTable("The evolutionarily stable strategy, which no other can invade, with any 95% intervals", small)
    return Findings([f"{text} {search}"], cautions=cautions, briefs=[Brief("Evolution", text)], tables=[table])
