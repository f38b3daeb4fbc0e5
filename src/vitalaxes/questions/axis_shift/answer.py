import pandas as pd
from scipy.special import ndtr

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, SmallTable
from vitalaxes.jobs.growth_words import at_which_density
from vitalaxes.spec.study import Study
from vitalaxes.wording import capital, growth_with_interval, percent, points_with_interval, sentence, words


def _scenario(row: pd.Series, *, standard: bool) -> str:
    """A `standard` axis is standard normal over the years, so a shift of it is a share of them."""
    axis, value = words(row["axis"]), row["value"]
    if row["part"] == "sd":
        return f"{axis} swung {value:g} times as far between years"
    if not standard:
        return f"{axis} were {abs(value):g} {'lower' if value < 0 else 'higher'} on average"
    side = "fall below" if value < 0 else "exceed"
    return f"a typical year had the {axis} that only {percent(ndtr(-abs(value)))} of years now {side}"


def answer(tables: Tables, study: Study) -> Findings:
    rows = tables["axis_shift"].query("case == 0")
    axis = study.axes[rows["axis"].iloc[0]]
    standard = not (axis.drivers or axis.offset or axis.lagged)
    changed = rows[rows["value"] != (rows["part"] == "sd")]
    now = (rows["log_growth"] - rows["change_median"]).median()
    ends = [*changed.query("part == 'mean'").head(1).iterrows(), *changed.query("part == 'sd'").tail(1).iterrows()]
    text = " ".join(
        f"If {_scenario(row, standard=standard)}, growth would be {growth_with_interval(row, ' a year')}."
        for _, row in ends
    )
    small = [
        {"If": capital(_scenario(row, standard=standard)), "Growth a year": growth_with_interval(row)}
        | {"Change, in points": points_with_interval(row, now, "change_")}
        for _, row in changed.iterrows()
    ]
    about = f"{sentence(rows['axis'].iloc[0])} is the model's measure of a year, which moves the rates together."
    return Findings(
        [f"{about} {text}{at_which_density(study)}"],
        tables=[SmallTable("Growth in other years, with 95% intervals", small)],
    )
