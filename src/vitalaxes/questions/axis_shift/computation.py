import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.questions.axis_shift.keys import AxisShift
from vitalaxes.summaries import quantiles


def axis_shift(setting: Setting, spec: AxisShift) -> Tables:
    """`change` is from the same draw and years with the axis as fitted, so it is more precise than growth."""
    environment = setting.cycling(spec.interval)
    population, rows = setting.settle_mesh(environment), []
    axis = next(iter(population.study.axes))
    fitted = stochastic_growth(population, environment, setting.run).by_draw
    for part, values in (("mean", spec.means), ("sd", spec.sds)):
        base = population.parameters.value_or_default(f"{axis}.{part}")
        for value in sorted(values):
            shifted = population.with_values({f"{axis}.{part}": base + value if part == "mean" else base * value})
            estimate = stochastic_growth(shifted, environment, setting.run)
            with np.errstate(invalid="ignore"):
                change = {f"change_{key}": level for key, level in quantiles(estimate.by_draw - fitted).items()}
            rows.append({"axis": axis, "part": part, "value": value, **estimate.summary(), **change})
    return {"axis_shift": pd.DataFrame(rows)}
