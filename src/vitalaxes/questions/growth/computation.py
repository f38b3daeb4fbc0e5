from typing import Any

import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.growth import growth_to_precision
from vitalaxes.questions.growth.keys import Growth


def growth(setting: Setting, spec: Growth) -> Tables:
    environment = setting.cycling(spec.interval)
    estimate = growth_to_precision(setting.settle_mesh(environment), environment, setting.run, setting.runs.widening)
    row: dict[str, Any] = estimate.summary()
    row |= {"place": setting.place} if setting.population.parameters.places else {}
    row |= {"assumes": assumes} if (assumes := setting.assumptions(with_trend=False)) else {}
    row |= {"leaves_out_trend": True} if assumes != setting.assumptions(with_trend=True) else {}
    return {"growth": pd.DataFrame([row])}
