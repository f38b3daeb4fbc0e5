"""The steps that fit an integrated model: first with free yearly rates, then with the chosen climate and density."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd
from scipy.special import logit

from vitalaxes.analysis.steps import Products, Step
from vitalaxes.analysis.summaries import quantiles
from vitalaxes.climate.ensembles import standardised
from vitalaxes.data.marked import gather_surveys
from vitalaxes.errors import InputError
from vitalaxes.inference.integrated.fit import fit_integrated
from vitalaxes.inference.integrated.second_step import Regression, forms, regress, regress_immigrants
from vitalaxes.inference.integrated.structure import KINDS, Structure, rate_names
from vitalaxes.inference.posterior import Fit
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.integrated import ImmigrationForm, Integrated

JOINT = "joint"


def spec_of(step: Step) -> Integrated:
    assert step.study.integrated is not None
    return step.study.integrated


def parameter_table(fit: Fit) -> pd.DataFrame:
    checks = fit.tree["diagnostics"].to_dataset()[["rhat", "ess_bulk"]].to_dataframe()
    names = [str(key) for key, variable in fit.tree["posterior"].data_vars.items() if variable.ndim == 2]
    return pd.DataFrame(
        {"parameter": key, "kind": "coefficient" if "." in key else "mean", "mean": fit.pooled(key).mean()}
        | quantiles(fit.pooled(key))
        | checks.loc[key].to_dict()
        for key in names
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


def _form_name(regression: Regression) -> str:
    return getattr(regression.form, "density", regression.form)


@dataclass(frozen=True)
class Comparison:
    """Every regression, by climate variable and part."""

    spec: Integrated
    candidates: dict[str, dict[str, list[Regression]]]

    @classmethod
    def of(cls, step: Step) -> "Comparison":
        """The first year is left out, because its numbers by age rest on their prior."""
        spec, fit = spec_of(step), step.fits[MAIN]
        assert spec.climate is not None
        means = fit.tree["posterior"].to_dataset()[["yearly_rate", "total", "number"]].mean(["chain", "draw"])
        totals, immigrants = means["total"].values, means["number"].values[-1]
        candidates = {}
        for column in spec.climate.columns:
            climate, parts = standardised(spec.climate, column, step.records, fit.years[:-1])[1:], {}
            for (kind, names), link in zip(rate_names(spec).items(), (logit, np.log), strict=True):
                rates = {name: link(means["yearly_rate"].sel(rate=name).values[1:]) for name in names}
                parts[kind] = [regress(form, rates, totals[1:-1], climate) for form in forms(len(names))]
            if spec.immigration:
                residents = (totals - immigrants)[2:]
                parts["immigration"] = [
                    regress_immigrants(form, immigrants[2:], residents, climate) for form in get_args(ImmigrationForm)
                ]
            candidates[column] = parts
        return cls(spec, candidates)

    def _best(self, column: str, *, interaction: bool = True) -> dict[str, Regression]:
        best = {}
        for part, regressions in self.candidates[column].items():
            wanted = [getattr(self.spec.forms, part)] if interaction else ["none", "additive"]
            allowed = [own for own in regressions if wanted == [None] or _form_name(own) in wanted]
            if not allowed or not np.isfinite((chosen := min(allowed, key=lambda own: own.aicc)).aicc):
                raise InputError(f"integrated: the records have too few years or ages for that form of {part}")
            best[part] = chosen
        return best

    @property
    def climate(self) -> str:
        return min(self.candidates, key=lambda column: sum(own.aicc for own in self._best(column).values()))

    def chosen(self, *, interaction: bool = True) -> dict[str, Regression]:
        return self._best(self.climate, interaction=interaction)

    @property
    def structure(self) -> Structure:
        chosen = self.chosen()
        immigration: ImmigrationForm = chosen["immigration"].form if self.spec.immigration else "none"
        return Structure(self.climate, {kind: chosen[kind].form for kind in KINDS}, immigration)

    def table(self) -> pd.DataFrame:
        """For each form and climate, the best of its ways to differ by age."""
        chosen = self.chosen()
        rows = [
            {"part": part, "climate": column, "form": _form_name(own)}
            | {key: getattr(own.form, key, False) for key in ("climate_by_age", "density_by_age")}
            | {"parameters": own.parameters, "aicc": own.aicc, "chosen": own is chosen[part]}
            for column, parts in self.candidates.items()
            for part, regressions in parts.items()
            for own in regressions
        ]
        table = pd.DataFrame(rows).sort_values(["part", "aicc"], ascending=[False, True], kind="stable")
        table = table.drop_duplicates(["part", "climate", "form"])
        return table.assign(above_best=table["aicc"] - table.groupby("part")["aicc"].transform("min"))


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
