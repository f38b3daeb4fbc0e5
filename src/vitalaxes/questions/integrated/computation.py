"""Fit an integrated model: first with free yearly rates, then with the chosen climate and density."""

import json

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers, Tables
from vitalaxes.climate.ensembles import standardised
from vitalaxes.inference.integrated.fit import IntegratedFitter
from vitalaxes.inference.integrated.structure import Structure
from vitalaxes.inference.posterior import Fit
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.jobs.integrated_cycle import regression_model
from vitalaxes.questions.integrated.forms import Comparison, spec_of
from vitalaxes.records.marked.surveys import gather_surveys
from vitalaxes.spec.analyses import MAIN
from vitalaxes.summaries import quantiles

JOINT = "joint"
RECENT_YEARS = 5


def parameter_table(fit: Fit) -> pd.DataFrame:
    checks = fit.tree["diagnostics"].to_dataset()[["rhat", "ess_bulk"]].to_dataframe()
    return pd.DataFrame(
        {"parameter": key, "kind": "coefficient" if "." in key else "mean", "mean": draws.mean()}
        | quantiles(draws)
        | checks.loc[key].to_dict()
        | {"mc_error": draws.std() / np.sqrt(checks.loc[key, "ess_bulk"])}
        for key, draws in fit.scalars.items()
    )


def _by_year(fit: Fit, variable: str, label: str) -> pd.DataFrame:
    draws, posterior = fit.pooled(variable), fit.tree["posterior"]
    return pd.concat(
        pd.DataFrame({label: name, "year": fit.years[: draws.shape[2]], "mean": own.mean(axis=0), **quantiles(own)})
        for name, own in zip(posterior[label].to_numpy(), draws.swapaxes(0, 1), strict=True)
    )


def past_growth(years: Integers, totals: Floats) -> pd.DataFrame:
    """The slope of the log of each draw's numbers, over all the years and over the last few."""
    rows = []
    for first in [0, *[-RECENT_YEARS - 1] * (len(years) > 2 * RECENT_YEARS)]:
        slopes = np.polyfit(years[first:], np.log(totals[:, first:]).T, 1)[0]
        rows.append(
            {"first_year": years[first], "last_year": years[-1], "log_growth": np.median(slopes), **quantiles(slopes)}
        )
    return pd.DataFrame(rows)


def fit_free_rates(inputs: Inputs) -> Results:
    surveys = gather_surveys(spec_of(inputs), inputs.records)
    fitter = IntegratedFitter(spec_of(inputs), surveys, Structure(), climate=np.zeros(len(surveys.years) - 1))
    return {MAIN: fitter.fit(inputs.fit_settings)}


def fit_chosen_forms(inputs: Inputs) -> Results:
    """The fit keeps what the regressions found, so that no later job runs them again."""
    spec, comparison = spec_of(inputs), Comparison.of(inputs)
    assert spec.climate is not None
    surveys = gather_surveys(spec, inputs.records)
    climate = standardised(spec.climate, comparison.climate, inputs.records, surveys.years[:-1])
    fit = IntegratedFitter(spec, surveys, comparison.structure, climate).fit(inputs.fit_settings)
    chosen = {"two_step": comparison.chosen(), "no_interaction": comparison.chosen(interaction=False)}
    fit.tree.attrs["forms"] = json.dumps(comparison.table().to_dict("list"))
    fit.tree.attrs["regressions"] = json.dumps({name: regression_model(own) for name, own in chosen.items()})
    return {JOINT: fit}


def describe(fit: Fit) -> Tables:
    overview, parameters = pd.DataFrame([fit.overview()]), parameter_table(fit)
    if fit.name == JOINT:
        _, two_step = json.loads(fit.tree.attrs["regressions"])["two_step"]
        parameters = parameters.query("kind == 'coefficient'")
        coefficients = {key: value for key, value in two_step.items() if not key.endswith(".year_sd")}
        return {
            "density_forms": pd.DataFrame(json.loads(fit.tree.attrs["forms"])),
            "joint_diagnostics": overview,
            "joint_parameters": parameters.assign(two_step=parameters["parameter"].map(coefficients)),
        }
    totals, counts = fit.pooled("total"), fit.tree["constant_data"]["count"].to_numpy()
    total = {"state": "total", "year": fit.years, "mean": totals.mean(axis=0), **quantiles(totals), "count": counts}
    return {
        "integrated_diagnostics": overview,
        "integrated_parameters": parameters,
        "past_growth": past_growth(fit.years, totals),
        "yearly_rates": _by_year(fit, "yearly_rate", "rate"),
        "yearly_numbers": pd.concat([pd.DataFrame(total), _by_year(fit, "number", "state")]),
    }


def describe_fit(inputs: Inputs) -> Results:
    """The joint fit's tables also need the first fit, for its stamp."""
    if JOINT in inputs.fits:
        return describe(inputs.fits[JOINT])
    surveys = gather_surveys(spec_of(inputs), inputs.records)
    return describe(inputs.fits[MAIN]) | {"integrated_records": surveys.overview()}
