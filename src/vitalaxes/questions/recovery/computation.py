"""The years after one disturbance (Hindle 2017, chapter 2)."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.environment import Regime
from vitalaxes.population.projection import trajectories
from vitalaxes.progress import track
from vitalaxes.questions.recovery.keys import Recovery
from vitalaxes.summaries import quantiles


def recovery(setting: Setting, spec: Recovery) -> Tables:
    """Number, growth and mean size of one state at each census after a disturbance."""
    population = setting.settle_mesh(setting.cycling((spec.years, spec.years)))
    # A year's census is the start of the next year.
    run = replace(setting.run, years=spec.years, burn_in=1)
    record = {"number": f"total({spec.state})", "summed_size": f"total(size * {spec.state})"}
    rows = []
    for values in track(list(product(*spec.scenarios.values())), "recovery"):
        scenario = dict(zip(spec.scenarios, values, strict=True))
        draws = list(trajectories(population.with_values(scenario), setting.under(Regime.once()), run, record))
        number, summed_size = (np.stack([draw[key] for draw in draws], axis=1) for key in record)
        with np.errstate(all="ignore"):
            measures = {
                "scaled_number": number / number.max(axis=0),
                "growth_rate": np.diff(np.log(number), axis=0, prepend=np.nan),
                "mean_size": summed_size / number,
            }
        for measure, series in measures.items():
            for year, outcomes in enumerate(series):
                if np.isfinite(outcomes).all():
                    # Trajectories of one draw are alike, so draws are the independent units.
                    units = outcomes.mean(axis=1) if len(outcomes) > 1 else outcomes[0]
                    mean = {"mean": units.mean(), "mc_error": units.std(ddof=1) / np.sqrt(len(units))}
                    labels = scenario | {"measure": measure, "years_since": year}
                    rows.append(labels | mean | quantiles(outcomes.ravel()))
    return {"recovery": pd.DataFrame(rows)}
