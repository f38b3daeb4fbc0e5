"""Growth under each constant interval between disturbances (Hindle 2017, chapter 2)."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers, Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.progress import track
from vitalaxes.questions.intervals.keys import Intervals
from vitalaxes.summaries import quantiles


def intervals(setting: Setting, spec: Intervals) -> Tables:
    population = setting.settle_mesh(setting.cycling(spec.span))
    lengths = np.arange(spec.span[0], spec.span[1] + 1)
    constant = (setting.cycling((length, length)) for length in track(lengths.tolist(), "intervals"))
    estimates = [stochastic_growth(population, environment, setting.run) for environment in constant]
    table = pd.DataFrame({"interval": n, **own.summary()} for n, own in zip(lengths, estimates, strict=True))
    central = viable_limits(lengths, table["log_growth"].to_numpy()[None])
    by_draw = viable_limits(lengths, np.column_stack([estimate.by_draw for estimate in estimates]))
    limits = []
    for key in central:
        found = by_draw[key][~np.isnan(by_draw[key])]
        spread = quantiles(found) if len(found) > 1 else {}
        share = len(found) / len(by_draw[key])
        limits.append({"limit": key, "interval": central[key][0], **spread, "share_viable": share})
    return {"intervals": table, "intervals_viable": pd.DataFrame(limits)}


def viable_limits(lengths: Integers, log_growth: Floats) -> dict[str, Floats]:
    """For each row, the shortest, best and longest interval with growth above zero; NaN where there is none."""
    viable = log_growth > 0
    positions = {
        "shortest": viable.argmax(axis=1),
        "best": log_growth.argmax(axis=1),
        "longest": len(lengths) - 1 - viable[:, ::-1].argmax(axis=1),
    }
    return {key: np.where(viable.any(axis=1), lengths[position], np.nan) for key, position in positions.items()}
