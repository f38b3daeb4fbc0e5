"""What goes beside the growth rate: whether recent years went another way, and where the numbers would settle."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.growth_words import pace
from vitalaxes.questions.growth.counted import counted_growth
from vitalaxes.spec.study import Study
from vitalaxes.wording import chance, change, counted, number

RECENT_STEPS, FEWEST_STEPS = 5, 3
CLEAR_TURN = 2.5  # standard errors between the recent change in the counts and the earlier
CLEAR_DRIFT = 1 / 3  # by which the chance of one direction passes that of the other
SMALLEST_DRIFT = 0.01  # in log growth
WORTH_SAYING = 0.05


def _turn_in_counts(tables: Tables, step: int) -> str:
    changes = counted_growth(tables, step).to_numpy(dtype=float)
    if (last := min(RECENT_STEPS, len(changes) // 2)) < FEWEST_STEPS:
        return ""
    earlier, recent = changes[:-last], changes[-last:]
    variance = (earlier.var() * len(earlier) + recent.var() * last) / (len(changes) - 2)
    error = np.sqrt(variance * (1 / len(earlier) + 1 / last))
    if earlier.mean() * recent.mean() >= 0 or abs(recent.mean() - earlier.mean()) < CLEAR_TURN * error:
        return ""
    now, before = ("rose", "falling") if recent.mean() > 0 else ("fell", "rising")
    return (
        f" The last {counted(last * step, 'year')} went another way: the counts {now} by {pace(recent.mean())}, after "
        f"{before} by {pace(earlier.mean())}."
    )


def _drift(row: pd.Series) -> str:
    worse, better = row.get("chance_worse_now", np.nan), row.get("chance_better_now", np.nan)
    if not abs(worse - better) > CLEAR_DRIFT or abs(row["log_growth"] - row["past_log_growth"]) < SMALLEST_DRIFT:
        return ""
    return (
        f" That is for conditions as they now stand, which have got {'worse' if worse > better else 'better'} with a "
        f"chance of {chance(max(worse, better))}; the study's average year gives {change(row['past_log_growth'])}."
    )


def recent_years(tables: Tables, study: Study) -> str:
    """Sentences to follow the headline; empty where the recent years were like the rest."""
    row = tables["growth"].iloc[0]
    of_all_places = pd.isna(row["changed"]) or not row["changed"]
    return _drift(row) + (_turn_in_counts(tables, study.step) if of_all_places else "")


def settles(row: pd.Series) -> str:
    """A sentence on the numbers that a regulated population would come to, with the likeliest outcome first."""
    if pd.isna(row.get("chance_settles")):
        return ""
    drawn = row["estimate"] == "posterior"
    outcomes = {
        "dwindle away": row["chance_dwindles"],
        "grow past any limit that the records show": row["chance_unlimited"],
    }
    if row["chance_settles"]:
        level, lower, upper = (number(round(row[f"settles_{key}"])) for key in ("median", "lower_95", "upper_95"))
        outcomes[f"settle at about {level}" + f" ({lower} to {upper})" * drawn] = row["chance_settles"]
    likely = sorted((key for key in outcomes if outcomes[key] >= WORTH_SAYING), key=outcomes.__getitem__, reverse=True)
    fates = "; or ".join(key + f", with a chance of {chance(outcomes[key])}" * drawn for key in likely)
    text = f" From {number(round(row['number_now']))} now, in the end the numbers would {fates}."
    if pd.notna(row.get("least_crowded_now")) and row["chance_dwindles"] >= WORTH_SAYING:
        text += " It has hardly been less crowded than now, so the model does not count on a recovery from lower still."
    return text


def likely_level(row: pd.Series) -> str:
    """A sentence for the headline, where the numbers would more likely than not settle."""
    if not row.get("chance_settles", 0) > 0.5:
        return ""
    level, now = (number(round(row[key])) for key in ("settles_median", "number_now"))
    return (
        f" From {now} now, the numbers would {'probably ' * bool(row['chance_settles'] < 0.95)}settle at about {level}."
    )
