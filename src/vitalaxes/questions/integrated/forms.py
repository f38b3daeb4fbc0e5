"""Choose the climate variable and the forms of density dependence, by regressions on the first fit."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd
from scipy.special import logit

from vitalaxes.climate.ensembles import standardised
from vitalaxes.errors import InputError
from vitalaxes.inference.integrated.second_step import Regression, forms, regress, regress_immigrants
from vitalaxes.inference.integrated.structure import KINDS, Structure, rate_names
from vitalaxes.jobs.inputs import Inputs
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.integrated import ImmigrationForm, Integrated


def spec_of(inputs: Inputs) -> Integrated:
    assert inputs.study.integrated is not None
    return inputs.study.integrated


def _form_name(regression: Regression) -> str:
    return getattr(regression.form, "density", regression.form)


@dataclass(frozen=True)
class Comparison:
    """Every regression, by climate variable and part."""

    spec: Integrated
    candidates: dict[str, dict[str, list[Regression]]]

    @classmethod
    def of(cls, inputs: Inputs) -> "Comparison":
        """The first year is left out, because its numbers by age rest on their prior."""
        spec, fit = spec_of(inputs), inputs.fits[MAIN]
        assert spec.climate is not None
        means = fit.tree["posterior"].to_dataset()[["yearly_rate", "total", "number"]].mean(["chain", "draw"])
        totals, immigrants = means["total"].values, means["number"].values[-1]
        candidates = {}
        for column in spec.climate.columns:
            climate, parts = standardised(spec.climate, column, inputs.records, fit.years[:-1])[1:], {}
            for (kind, names), link in zip(rate_names(spec).items(), (logit, np.log), strict=True):
                rates = {name: link(means["yearly_rate"].sel(rate=name).values[1:]) for name in names}
                parts[kind] = [regress(form, rates, totals[1:-1], climate) for form in forms(len(names))]
            if spec.immigration:
                residents = (totals - immigrants)[2:]
                arrivals = immigrants[2:], residents, climate
                parts["immigration"] = [regress_immigrants(form, *arrivals) for form in get_args(ImmigrationForm)]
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
