import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Caution, Findings, SmallTable
from vitalaxes.jobs.growth_words import direction, interval, pace
from vitalaxes.spec.study import Study
from vitalaxes.wording import chance, change, listed, sentence, with_interval, words

INFERRED = Caution(
    "Immigration is inferred, not counted",
    "It is whatever survival and breeding leave unexplained in the counts, so it also takes up any bias in those. The "
    "forecast assumes that immigrants keep coming.",
    "If unmarked newcomers were counted, name their column under 'counts.immigrants'.",
)


def _trend(row: pd.Series) -> str:
    if not (sign := direction(row)):
        return f"showed no clear trend: {change(row['log_growth'])} a year ({interval(row)})"
    return f"{'grew' if sign > 0 else 'declined'} by about {pace(row['log_growth'])} ({interval(row)})"


def _turn(tables: Tables) -> pd.Series | None:
    """The last few years, if they clearly went another way than the whole."""
    whole, recent = (tables["past_growth"].iloc[at] for at in (0, -1))
    return recent if direction(recent) not in (0, direction(whole)) else None


def _unforeseen(tables: Tables) -> list[Caution]:
    if (recent := _turn(tables)) is None:
        return []
    found = (
        f"Since {recent['first_year']:.0f} the number {_trend(recent)}. The forecast takes that for chance, and "
        "draws its "
        "years from the whole record."
    )
    advice = "Look for a lasting cause in the yearly rates. If there is one, do not rely on the forecast."
    effect = recent["log_growth"] - tables["past_growth"]["log_growth"].iloc[0]
    return [Caution("The forecast does not carry the recent trend on", found, advice, effect)]


def _past(tables: Tables) -> Brief:
    whole = tables["past_growth"].iloc[0]
    text = f"From {whole['first_year']:.0f} to {whole['last_year']:.0f}, the number of breeding females {_trend(whole)}"
    if (recent := _turn(tables)) is not None:
        moved = "grown" if direction(recent) > 0 else "declined"
        text += f"; but since {recent['first_year']:.0f} it has {moved} by about {pace(recent['log_growth'])}"
    return Brief("Growth", text + ".")


def _future(tables: Tables) -> Brief:
    rows = tables["forecast"].query("group == 'total' and model == 'joint'")
    first, last = rows.iloc[0], rows.iloc[-1]
    return Brief(
        "Risk",
        f"{'If the last years were only chance, the' if _turn(tables) is not None else 'The'} forecast for "
        f"{last['year']} "
        f"is {with_interval(last, ',.0f')} breeding females, from {first['median']:,.0f} in {first['year']}. "
        "The chance "
        f"of dipping to half that start in some year is {chance(last['chance_halved'])}.",
    )


def _sources(tables: Tables) -> Brief:
    later = tables["yearly_numbers"].query("year > year.min() and state != 'total'")
    shares = later.groupby("state")["mean"].sum() / later["mean"].sum()
    older = shares.drop(["age_1", "immigrant"]).sum()
    parts = {"immigrants": shares["immigrant"], "local first-years" if older else "local": shares["age_1"]}
    ranked = sorted((parts | {"survivors from earlier years": older}).items(), key=lambda part: -part[1])
    found = listed(f"{share:.0%} are {kind}" for kind, share in ranked if share)
    return Brief("What matters most", f"Of each year's breeding females, about {found}.")


def _density_forms(tables: Tables) -> str:
    parts = []
    for part, rows in tables["density_forms"].groupby("part", sort=False):
        best, plain = rows[rows["chosen"]].iloc[0], rows.query("form in ['additive', 'none']")["aicc"].min()
        against = f"{best['aicc'] - plain:+.1f} against the best without an interaction"
        parts.append(f"{part}, {words(best['form'])} ({against})")
    climate = tables["density_forms"].query("chosen")["climate"].iloc[0]
    return f"Forms of density and {words(climate)}, with their AICc: {'; '.join(parts)}."


def answer(tables: Tables, study: Study) -> Findings:
    assert study.integrated is not None
    briefs = [_past(tables), _future(tables), _sources(tables)]
    forms = [_density_forms(tables)] if "density_forms" in tables else []
    means = tables["integrated_parameters"].query("kind == 'mean'")
    rows = [{"Rate": sentence(row["parameter"]), "Estimate": with_interval(row)} for _, row in means.iterrows()]
    inferred = study.integrated.immigration and not study.integrated.counts.immigrants
    return Findings(
        [" ".join(brief.text for brief in briefs), *forms],
        cautions=[*_unforeseen(tables), *[INFERRED] * inferred],
        briefs=briefs,
        tables=[SmallTable("A typical year, with 95% intervals", rows)],
    )
