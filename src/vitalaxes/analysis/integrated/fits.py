"""The steps that fit an integrated model: first with free yearly rates, then with the chosen climate and density."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.analysis.integrated.forms import Comparison, spec_of
from vitalaxes.analysis.steps import Products, Step
from vitalaxes.analysis.summaries import quantiles
from vitalaxes.climate.ensembles import standardised
from vitalaxes.data.marked import gather_surveys
from vitalaxes.inference.integrated.fit import fit_integrated
from vitalaxes.inference.integrated.structure import Structure
from vitalaxes.inference.posterior import Fit
from vitalaxes.spec.analyses import MAIN

JOINT = "joint"


def parameter_table(fit: Fit) -> pd.DataFrame:
    checks = fit.tree["diagnostics"].to_dataset()[["rhat", "ess_bulk"]].to_dataframe()
    return pd.DataFrame(
        {"parameter": key, "kind": "coefficient" if "." in key else "mean", "mean": draws.mean()}
        | quantiles(draws)
        | checks.loc[key].to_dict()
        for key, draws in fit.scalars.items()
    )


def _by_year(fit: Fit, variable: str, label: str) -> pd.DataFrame:
    draws, posterior = fit.pooled(variable), fit.tree["posterior"]
    return pd.concat(
        pd.DataFrame({label: name, "year": fit.years[: draws.shape[2]], "mean": own.mean(axis=0), **quantiles(own)})
        for name, own in zip(posterior[label].to_numpy(), draws.swapaxes(0, 1), strict=True)
    )


def first_step(step: Step) -> Products:
    surveys = gather_surveys(spec_of(step), step.records)
    fit = fit_integrated(
        spec_of(step), surveys, Structure(), np.zeros(len(surveys.years) - 1), replace(step.job, name=MAIN)
    )
    totals = fit.pooled("total")
    total = pd.DataFrame(
        {"state": "total", "year": fit.years, "mean": totals.mean(axis=0), **quantiles(totals), "count": surveys.counts}
    )
    return {
        MAIN: fit,
        "integrated_diagnostics": pd.DataFrame([fit.overview()]),
        "integrated_records": surveys.overview(),
        "integrated_parameters": parameter_table(fit),
        "yearly_rates": _by_year(fit, "yearly_rate", "rate"),
        "yearly_numbers": pd.concat([total, _by_year(fit, "number", "state")]),
    }


def joint_step(step: Step) -> Products:
    spec, comparison = spec_of(step), Comparison.of(step)
    assert spec.climate is not None
    surveys = gather_surveys(spec, step.records)
    climate = standardised(spec.climate, comparison.climate, step.records, surveys.years[:-1])
    fit = fit_integrated(spec, surveys, comparison.structure, climate, replace(step.job, name=JOINT))
    two_step = {key: value for own in comparison.chosen().values() for key, value in own.values.items()}
    parameters = parameter_table(fit).query("kind == 'coefficient'")
    return {
        JOINT: fit,
        "density_forms": comparison.table(),
        "joint_diagnostics": pd.DataFrame([fit.overview()]),
        "joint_parameters": parameters.assign(two_step=parameters["parameter"].map(two_step)),
    }
