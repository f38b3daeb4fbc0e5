from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.wording import with_interval, words


def _typical_year(tables: Tables) -> str:
    rows = tables["integrated_parameters"].query("kind == 'mean'")
    parts = [f"{words(row['parameter'])} {with_interval(row)}" for _, row in rows.iterrows()]
    return f"In a typical year, with 95% intervals: {'; '.join(parts)}."


def _density_forms(tables: Tables) -> str:
    parts = []
    for part, rows in tables["density_forms"].groupby("part", sort=False):
        best, plain = rows[rows["chosen"]].iloc[0], rows.query("form in ['additive', 'none']")["aicc"].min()
        against = f"{best['aicc'] - plain:+.1f} against the best without an interaction"
        parts.append(f"{part}, {words(best['form'])} ({against})")
    climate = tables["density_forms"].query("chosen")["climate"].iloc[0]
    return f"Forms of density and {words(climate)}, with their AICc: {'; '.join(parts)}."


def _forecast(tables: Tables) -> str:
    rows = tables["forecast"].query("group == 'total' and model == 'joint'")
    first, last = rows.iloc[0], rows.iloc[-1]
    now = f"{first['median']:.0f} breeding females in {first['year']}"
    return f"From {now}, the forecast for {last['year']} is {with_interval(last, '.0f')}."


def answer(tables: Tables) -> Findings:
    forms = [_density_forms(tables)] if "density_forms" in tables else []
    return Findings([_typical_year(tables), *forms, _forecast(tables)])
