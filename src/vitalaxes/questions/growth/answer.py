import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings, SmallTable
from vitalaxes.jobs.growth_words import best_estimate, density_words, direction, interval, pace, trend
from vitalaxes.questions.growth.keys import Growth
from vitalaxes.questions.growth.outlook_words import likely_level, recent_years, settles
from vitalaxes.spec.study import Study
from vitalaxes.wording import capital, case_names, chance, change, growth_with_interval, words

LEVEL = 0.0005  # a log growth that rounds to 0.0%
FEWEST_YEARS = 4  # of records, for a verdict from a model in which all years are alike


def _at_present(row: pd.Series) -> bool:
    return pd.notna(row.get("at_present_density"))


def _conditions(row: pd.Series, study: Study) -> list[str]:
    spec, cycle, found = study.asks(Growth), study.life_cycle, []
    if isinstance(row.get("place"), str) and row["place"]:
        found.append(f"at {words(row['place'])}")
    if spec and spec.interval and cycle and cycle.disturbance:
        years = " to ".join(map(str, dict.fromkeys(spec.interval)))
        found.append(f"with {words(cycle.disturbance.name)} every {years} years")
    if pd.notna(row.get("assumes")):
        found.append(f"assuming {words(row['assumes'])}")
    return found + ["leaving out the assumed trend"] * pd.notna(row.get("leaves_out_trend"))


def _is_zero(row: pd.Series, end: str) -> bool:
    """Whether that end of the interval, or a point estimate, is zero but for the random years."""
    drawn = row["estimate"] == "posterior"
    return abs(row[end if drawn else "log_growth"]) < max(LEVEL, 3 * row["mc_error_per_draw" if drawn else "mc_error"])


def _is_held(row: pd.Series, study: Study) -> bool:
    """Under density or immigration, whatever persists has a long-run growth of zero."""
    assert study.life_cycle is not None
    return study.life_cycle.regulated and not _at_present(row) and _is_zero(row, "upper_95")


def _subject(row: pd.Series, study: Study) -> str:
    return f"the population, {density_words(study)}," if _at_present(row) else "the population"


def _verdict(row: pd.Series, study: Study) -> str:
    if _is_held(row, study) and _is_zero(row, "lower_95"):
        return "density or immigration holds the numbers, so they neither grow nor decline in the long run"
    if _is_held(row, study):
        return f"it is too early to tell whether the population holds its numbers or declines: {best_estimate(row)}"
    if row["estimate"] == "posterior" and row.get("steady_years", FEWEST_YEARS) < FEWEST_YEARS:
        return f"{best_estimate(row)}; but so few censuses say nothing of other years, so it is too early to tell"
    if row["estimate"] == "posterior":
        return trend(row, _subject(row, study))
    growth = row["log_growth"]
    moves = f"{'grows' if growth > 0 else 'declines'} by {pace(growth)}"
    moves = "stays level" if abs(growth) <= max(LEVEL, 2 * row["mc_error"]) else moves
    values = "the given rates" if row["estimate"] == "given" else "the best estimates of its rates"
    return f"at {values} {_subject(row, study)} {moves}; how sure that is has not been worked out"


def _explained(row: pd.Series, study: Study) -> str:
    subject = f"For the population {density_words(study)}, growth"
    text = f"{subject if _at_present(row) else 'The long-run growth rate'} is {change(row['log_growth'])} a year"
    if _is_held(row, study):
        return f"{text}. Where density or immigration holds the numbers it is near zero, so go by the risk."
    if row["estimate"] != "posterior":
        error = f"The random years leave an error of {100 * row['mc_error']:.1g} points"
        return f"{text}. {error}; uncertainty about the rates is not included."
    if pd.notna(row.get("steady_years")):
        return f"{text} ({interval(row)}), if all years are alike. Good and bad years would widen that interval."
    text += (
        f" ({interval(row)}), over good and bad years. The chance that it is above zero is "
        f"{chance(row['persistence'])}."
    )
    return text + " The records allow both growth and decline." * (not direction(row))


def _with_uncertainty(table: pd.DataFrame) -> pd.Series:
    """The study's own case, with posterior draws if a further case differs from it only in having them."""
    keys = table[["variant", "changed", "selection"]].map(str)
    drawn = table[(keys == keys.iloc[0]).all(axis=1) & (table["estimate"] == "posterior")]
    return (drawn if len(drawn) else table).iloc[0]


def answer(tables: Tables, study: Study) -> Findings:
    table = tables["growth"]
    own, names = _with_uncertainty(table), case_names(table)
    headline = capital(", ".join([*_conditions(own, study), _verdict(own, study)])) + "."
    rows = [
        {"Case": names[row["case"]], "Growth a year": growth_with_interval(row)}
        | {
            "Chance of growth": chance(row["persistence"])
            if row["estimate"] == "posterior" and not _is_held(row, study) and pd.isna(row.get("steady_years"))
            else ""
        }
        for _, row in table.iterrows()
    ]
    caption = f"Growth {density_words(study)}" if _at_present(own) else "Long-run growth"
    small, lately, level = (
        SmallTable(f"{caption}, with 95% intervals", rows),
        recent_years(tables, study),
        settles(table.iloc[0]),
    )
    answers = [_explained(own, study) + lately + level]
    return Findings(answers, briefs=[Brief("Growth", headline + lately + likely_level(table.iloc[0]))], tables=[small])
