"""Which tables, steps and figures a study has, from what it asks for."""

from dataclasses import dataclass
from functools import cached_property

from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.study import Study
from vitalaxes.workflow.catalogue import FigureEntry, Published, StepEntry, catalogue


@dataclass(frozen=True)
class Products:
    study: Study
    published: Published | None
    has_records: bool  # false where an optional data set cannot be had

    @cached_property
    def variants(self) -> dict[str, Study]:
        return {name: self.study.variant(name) for name in (MAIN, *self.study.variants)}

    @cached_property
    def fitted(self) -> list[str]:
        """The variants that have a fit."""
        return [name for name, variant in self.variants.items() if variant.can_be_fitted]

    @property
    def joint(self) -> bool:
        return bool(self.study.fitted) and self.study.method == "stan"

    @cached_property
    def fit_tables(self) -> list[str]:
        return fit_tables(self.study, lagged=any(self.variants[name].lag_drivers for name in self.fitted))

    @cached_property
    def steps(self) -> dict[str, StepEntry]:
        """Each with only those of its tables that this study has."""
        study, fits = self.study, [self.variants[name] for name in self.fitted]
        rates = [rate for variant in fits for rate in variant.fitted.values()]
        counted, integrated = self.joint and study.explicit_axes, study.integrated
        wanted = {
            "trust": study.life_cycle and MAIN in self.fitted and self.has_records,
            "integrated_trust": integrated,
            "class_counts": counted,
            "smooths": study.fitted and not self.joint,
            "downscaling": study.data and any(table.downscale for table in study.data.tables.values()),
            "integrated_fit": integrated,
            "integrated_forms": integrated and integrated.climate,
            "integrated_forecast": integrated and not integrated.climate,
            "integrated_climate": integrated and integrated.climate,
        }
        exists = dict.fromkeys(["one_step", "observed_numbers", "observed_wavelet"], bool(study.analyses.dynamics))
        exists["weather"] = any(variant.windows_in_use for variant in fits)
        exists["smooth_choices"] = any(rate.weather_choices or rate.yearly_curves for rate in rates)
        exists["smooth_curves"] = any(set(rate.smooth) - set(study.windows) for rate in study.fitted.values())
        exists["weather_curves"] = any(set(rate.splines) & set(study.windows) for rate in study.fitted.values())
        general = {
            name: entry.model_copy(update={"tables": [table for table in entry.tables if exists.get(table, True)]})
            for name, entry in catalogue().steps.items()
            if wanted[name]
        }
        own = self.published.steps if self.published else {}
        own = {name: entry for name, entry in own.items() if self.has_records or not entry.only_with_records}
        made = {table for entry in own.values() for table in entry.tables}
        return general | {
            name: entry.model_copy(update={"needs": entry.needs + [table for table in entry.also if table in made]})
            for name, entry in own.items()
        }

    @cached_property
    def tables(self) -> list[str]:
        study = self.study
        tables = self.fit_tables + ["predictive_checks"] * self.joint
        tables += ["cross_validation", "model_comparison"] * bool(study.cross_validate)
        for analysis, entry in catalogue().analyses.items():
            tables += entry.tables if getattr(study.analyses, analysis) else []
        return tables + [table for step in self.steps.values() for table in step.tables]

    @cached_property
    def figures(self) -> dict[str, FigureEntry]:
        general, analyses = catalogue().figures, self.study.analyses
        if self.published:
            shown = [*self.published.general_figures, *(["census_check"] if "trust" in self.steps else [])]
            figures = self.published.figures | {key: general[key] for key in shown}
        else:
            empty = {
                "rising_rates": not (analyses.dynamics and analyses.dynamics.rates),
                "elasticity_by_size": not (self.study.life_cycle and self.study.life_cycle.continuous),
                "risk_by_interval": not (analyses.viability and analyses.viability.intervals),
            }
            figures = {key: entry for key, entry in general.items() if not empty.get(key)}
        return {
            key: entry.model_copy(update={"tables": entry.tables + [t for t in entry.also if t in self.tables]})
            for key, entry in figures.items()
            if set(entry.tables) <= set(self.tables) or (self.published and self.has_records)
        }


def figure_labels(study: Study) -> dict[str, str]:
    disturbance = study.life_cycle.disturbance if study.life_cycle else None
    labels = {"size_label": study.size_label, "event": disturbance.name if disturbance else ""}
    return labels | ({"trend": study.analyses.dynamics.trend} if study.analyses.dynamics else {})


def fit_tables(model: RateModel, *, lagged: bool) -> list[str]:
    joint = bool(model.fitted) and model.method == "stan"
    wanted = {
        "diagnostics": model.fitted,
        "rows": model.fitted,
        "parameters": joint,
        "rates": joint and not model.explicit_axes,
        "axes": joint and model.axes,
        "variance_shares": joint and model.axes and not model.explicit_axes,
        "explained": joint and model.explicit_axes,
        "lag_curves": lagged,
        "residual_covariances": joint and len(model.with_residual) > 1 and not model.explicit_axes,
    }
    return [table for table, exists in wanted.items() if exists]
