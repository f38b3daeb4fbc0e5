from itertools import chain

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.growth import LogGrowth, shortened, stochastic_growth
from vitalaxes.population.projection import Run
from vitalaxes.questions.axis_shift.keys import AxisShift
from vitalaxes.summaries import quantiles


def axis_shift(setting: Setting, spec: AxisShift) -> Tables:
    """`change` is from the same draw and years with the axis as fitted, so it is more precise than growth."""
    environment = setting.cycling(spec.interval)
    population, rows = setting.settle_mesh(environment), []
    axis = next(iter(population.study.axes))
    mean, sd = (population.parameters.value_or_default(f"{axis}.{part}") for part in ("mean", "sd"))
    shifts = {("mean", value): mean + value for value in sorted(spec.means)}
    shifts |= {("sd", value): sd * value for value in sorted(spec.sds)}

    def project(run: Run) -> list[tuple[LogGrowth, LogGrowth]]:
        """Growth under each shift, and its change."""
        fitted, found = stochastic_growth(population, environment, run), []
        for (part, _), level in shifts.items():
            same = np.array_equal(level, mean if part == "mean" else sd)
            own = (
                fitted
                if same
                else stochastic_growth(population.with_values({f"{axis}.{part}": level}), environment, run)
            )
            with np.errstate(invalid="ignore"):
                found.append((own, LogGrowth(own.by_trajectory - fitted.by_trajectory)))
        return found

    run = shortened(population, environment, setting.run, setting.runs.widening, lambda run: chain(*project(run)))
    for (part, value), (estimate, change) in zip(shifts, project(run), strict=True):
        with np.errstate(invalid="ignore"):
            levels = {f"change_{key}": level for key, level in quantiles(change.by_draw).items()}
        rows.append({"axis": axis, "part": part, "value": value, **estimate.summary(), **levels})
    return {"axis_shift": pd.DataFrame(rows)}
