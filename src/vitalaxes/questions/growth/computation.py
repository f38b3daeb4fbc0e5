import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.questions.growth.keys import Growth


def growth(setting: Setting, spec: Growth) -> Tables:
    environment = setting.cycling(spec.interval)
    estimate = stochastic_growth(setting.settle_mesh(environment), environment, setting.run)
    place = ", ".join(f"{column} {level}" for column, level in environment.at.items())
    return {
        "growth": pd.DataFrame(
            [estimate.summary() | ({"place": place} if setting.population.parameters.places else {})]
        )
    }
