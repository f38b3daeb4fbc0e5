"""What goes beside the growth rate: whether recent years went another way, and where the numbers would settle."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.growth_words import pace
from vitalaxes.spec.study import Study
from vitalaxes.wording import chance, change, counted, number

RECENT_STEPS, FEWEST_STEPS = 5, 3
CLEAR_TURN = 2.5  # standard errors between the recent change in the counts and the earlier
CLEAR_DRIFT = 1 / 3  # by which the chance of one direction passes that of the other
WORTH_SAYING = 0.05


def _turn_in_counts(tables: Tables, step: int) -> str:
    counts = tables.get("census_check", pd.DataFrame()).reindex(columns=["quantity", "there", "counted"])
    totals = counts.query("quantity == 'total'").dropna()
    changes = np.log(np.maximum(totals["counted"], 0.5) / totals["there"]).to_numpy(dtype=float) / step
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
    if not abs(worse - better) > CLEAR_DRIFT:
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


def _level(value: float) -> str:
    return "no limit" if np.isinf(value) else number(round(value))


def settles(row: pd.Series) -> str:
    """Sentences on the numbers that a regulated population would come to."""
    if pd.isna(level := row.get("settles_median")):
        return ""
    fate = f"settle at about {_level(level)}"
    fate = "dwindle away" if level == 0 else "grow with no limit that the model shows" if np.isinf(level) else fate
    text = f" From {_level(row['number_now'])} now, the numbers would {fate}"
    if row["estimate"] != "posterior":
        return f"{text}."
    text += (
        f" (the median outcome; half lie from {_level(row['settles_lower_50'])} to {_level(row['settles_upper_50'])})."
    )
    others = {"dwindle away": row["chance_dwindles"], "find no limit": row["chance_unlimited"]}
    chances = [f"that they {key} is {chance(own)}" for key, own in others.items() if own >= WORTH_SAYING]
    return text + f" The chance {', and '.join(chances)}." * bool(chances)
