from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.present import at_present_density
from vitalaxes.population.growth import LogGrowth, shortened, stochastic_growth
from vitalaxes.population.projection import Run
from vitalaxes.questions.axis_shift.keys import AxisShift
from vitalaxes.summaries import quantiles


def axis_shift(setting: Setting, spec: AxisShift) -> Tables:
    """`change` is from the same draw and years with the axis as fitted, so it is more precise than growth."""
    environment = setting.cycling(spec.interval)
    setting.population = at_present_density(setting, environment)
    population, rows = setting.settle_mesh(environment), []
    axis = next(iter(population.study.axes))
    shifts = [("mean", value) for value in sorted(spec.means)] + [("sd", value) for value in sorted(spec.sds)]
    levels = [(value, 1.0) if part == "mean" else (0.0, value) for part, value in shifts]
    # Side by side, so that the years are drawn once. The first is the axis as fitted.
    distinct = list(dict.fromkeys([(0.0, 1.0), *levels]))
    added, factor = np.repeat(distinct, setting.run.trajectories, axis=0).T
    mean, sd = (population.parameters.value_or_default(f"{axis}.{part}")[:, None] for part in ("mean", "sd"))
    shifted = population.with_values({f"{axis}.mean": mean + added, f"{axis}.sd": sd * factor})
    together = replace(environment, copies=len(distinct))

    def project(run: Run) -> list[tuple[LogGrowth, LogGrowth]]:
        """Growth under each shift, and its change."""
        growth = stochastic_growth(shifted, together, replace(run, trajectories=len(added))).by_trajectory
        blocks = dict(zip(distinct, np.split(growth, len(distinct), axis=1), strict=True))
        with np.errstate(invalid="ignore"):
            return [(LogGrowth(blocks[level]), LogGrowth(blocks[level] - blocks[0.0, 1.0])) for level in levels]

    run = shortened(population, environment, setting.run, setting.runs.widening, lambda run: chain(*project(run)))
    for (part, value), (estimate, change) in zip(shifts, project(run), strict=True):
        with np.errstate(invalid="ignore"):
            changes = {f"change_{key}": level for key, level in quantiles(change.by_draw).items()}
        rows.append({"axis": axis, "part": part, "value": value, **estimate.summary(), **changes})
    return {"axis_shift": pd.DataFrame(rows)}
