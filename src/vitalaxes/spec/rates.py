"""The statistical half of a study: vital rates, their year effects and priors."""

from fnmatch import fnmatchcase
from itertools import combinations
from typing import Literal, Self

from pydantic import model_validator

from vitalaxes.errors import suggest
from vitalaxes.spec.base import Name, Strict
from vitalaxes.spec.expression import Expr, name, parse
from vitalaxes.spec.priors import PriorText, find_prior
from vitalaxes.spec.vital_rate import SIZE, Rate, named_terms
from vitalaxes.spec.weather import Window, lag_names
from vitalaxes.spec.year_effects import Axis, YearEffects


class RateModel(Strict):
    """All that a fit needs to know about a study."""

    rates: dict[Name, Rate] = {}
    """The vital rates, by name."""
    method: Literal["stan", "reml", "gcv"] = "stan"
    """`stan` fits all rates jointly. The others fit each alone, with smooths and random effects of site and year."""
    year_effects: YearEffects = YearEffects()
    """How the rates vary together between years."""
    windows: dict[Name, Window] = {}
    """Stretches of weather, by name."""
    priors: dict[str, PriorText] = {}
    """Priors by parameter name; `*` matches any text. The defaults follow the scale of the data."""

    @property
    def fitted(self) -> dict[str, Rate]:
        return {key: rate for key, rate in self.rates.items() if rate.response}

    @property
    def varying(self) -> list[str]:
        return [key for key, rate in self.fitted.items() if rate.year_effect]

    @property
    def axes(self) -> dict[str, Axis]:
        """The axes in force, each with its anchor first in `rates`."""
        if self.method != "stan" or self.year_effects.structure not in ("factor", "axes"):
            return {}
        resolved: dict[str, Axis] = {}
        for key, axis in self.year_effects.axes.items():
            anchors = [earlier.anchor for earlier in resolved.values()]
            if rates := axis.rates or [rate for rate in self.varying if rate not in anchors]:
                anchor = None if axis.offset else axis.anchor or rates[0]
                ordered = sorted(rates, key=lambda rate: rate != anchor)
                resolved[key] = axis.model_copy(update={"rates": ordered, "anchor": anchor})
        return resolved

    @property
    def loadings(self) -> list[tuple[str, str]]:
        """The (rate, axis) of every loading."""
        return [(rate, key) for key, axis in self.axes.items() for rate in axis.rates or []]

    @property
    def drivers(self) -> dict[tuple[str, str], Expr]:
        """The term of every (axis, driver)."""
        terms = {key: named_terms(axis.drivers) for key, axis in self.axes.items()}
        return {(key, driver): term for key in terms for driver, term in terms[key].items()}

    @property
    def pairs(self) -> list[tuple[str, str]]:
        if self.year_effects.structure == "unstructured":
            return list(combinations(self.varying, 2))
        return self.year_effects.correlated if self.year_effects.structure == "factor" else []

    @property
    def kind(self) -> Literal["joint", "class_counts", "smooths"]:
        """Of fit: the folder of `inference` that makes it."""
        if self.method != "stan":
            return "smooths"
        return "class_counts" if self.explicit_axes else "joint"

    @property
    def explicit_axes(self) -> bool:
        return self.year_effects.structure == "axes"

    @property
    def with_residual(self) -> list[str]:
        return [rate for rate in self.varying if not self.explicit_axes or rate in self.year_effects.residuals]

    @property
    def axis_pairs(self) -> list[tuple[str, str]]:
        """The earlier axis first."""
        order = list(self.axes)
        return [(a, b) if order.index(a) < order.index(b) else (b, a) for a, b in self.year_effects.correlated_axes]

    @property
    def lag_drivers(self) -> dict[tuple[str, str], Expr]:
        """As `drivers`, for each lag of the smooth and searched windows. Their coefficients take no priors."""
        windows = [(key, window) for key, axis in self.axes.items() for window in axis.lagged]
        return {(key, lag): name(lag) for key, own in windows for lag in lag_names(own, self.windows[own].length)}

    @property
    def windows_in_use(self) -> dict[str, Window]:
        used = {*self.covariates(self.fitted), *(window for axis in self.axes.values() for window in axis.lagged)}
        used |= {key for rate in self.fitted.values() for key in rate.splines}
        return {key: window for key, window in self.windows.items() if key in used}

    def covariates(self, rates: dict[str, Rate]) -> list[str]:
        terms = [*self.drivers.values(), *(term for rate in rates.values() for term in rate.design.values())]
        terms += [*self.lag_drivers.values(), *(parse(axis.offset) for axis in self.axes.values() if axis.offset)]
        names = {covariate for term in terms for covariate in term.names()}
        for key in (key for rate in rates.values() for key in rate.splines):
            names |= set(lag_names(key, self.windows[key].length)) if key in self.windows else {key}
        return sorted(names - {SIZE})

    def fixed_parameters(self, rate: str) -> list[str]:
        spec = self.rates[rate]
        return [f"{rate}.{part}" for part in [*spec.design, spec.spread] if part]

    @property
    def estimated(self) -> list[str]:
        """The parameters that take a prior."""
        return [
            *(parameter for rate in self.fitted for parameter in self.fixed_parameters(rate)),
            *(f"{rate}.loading.{axis}" for rate, axis in self.loadings if rate in self.varying),
            *(f"{axis}.{driver}" for axis, driver in self.drivers),
            *(f"{rate}.year_sd" for rate in self.with_residual if self.rates[rate].axis_share is None),
            *(f"{rate}.threshold.{key}" for key, axis in self.axes.items() for rate in axis.thresholds if self.fitted),
            *(f"{key}.sd" for key, axis in self.axes.items() if axis.offset and self.fitted),
        ]

    @model_validator(mode="after")
    def _check_year_effects(self) -> Self:
        # With nothing to fit, the axes only say which given loadings exist.
        allowed = self.varying if self.fitted else list(self.rates)
        anchors: list[str | None] = []
        for key, axis in self.axes.items():
            rates = axis.rates or []
            for rate in rates:
                if rate not in allowed:
                    raise ValueError(f"year_effects.axes.{key}: '{rate}' has no year effect; {suggest(rate, allowed)}")
                if rate in anchors:
                    cause = "so loading on this one too would leave the axes free to rotate"
                    raise ValueError(f"year_effects.axes.{key}: '{rate}' anchors an earlier axis, {cause}")
            if (axis.anchor and axis.anchor not in rates) or len(set(rates)) < len(rates):
                raise ValueError(f"year_effects.axes.{key}: list each rate once, the anchor among them")
            if key in self.rates:
                raise ValueError(f"year_effects.axes.{key}: a rate has the same name")
            if any(SIZE in term.names() for term in named_terms(axis.drivers).values()):
                raise ValueError(f"year_effects.axes.{key}: a driver must be yearly, so it cannot use size")
            anchors.append(axis.anchor)
        paired = [rate for pair in self.year_effects.correlated for rate in pair]
        for rate in paired:
            if rate not in self.varying:
                raise ValueError(f"year_effects.correlated: '{rate}' has no year effect; {suggest(rate, self.varying)}")
            if paired.count(rate) > 1:
                raise ValueError(f"year_effects.correlated: '{rate}' is named twice; add an axis instead")
        for key, spec in self.rates.items():
            if spec.axis_share is not None and [rate for rate, _ in self.loadings].count(key) != 1:
                raise ValueError(f"rates.{key}.axis_share: the rate must load on exactly one axis")
        return self

    @model_validator(mode="after")
    def _check_explicit_axes(self) -> Self:
        effects = self.year_effects
        if not self.explicit_axes:
            special = any(axis.offset or axis.thresholds or axis.lagged for axis in self.axes.values())
            if special or effects.residuals or effects.correlated_axes:
                parts = "offsets, thresholds, lagged weather, residuals and correlated axes"
                raise ValueError(f"year_effects: {parts} need 'structure: axes'")
            return self
        for key, rate in self.fitted.items():
            if rate.family not in ("binomial", "bernoulli") or rate.uses_size or rate.axis_share:
                raise ValueError(f"rates.{key}: 'structure: axes' is for binomial rates, with no size or axis_share")
        paired = [axis for pair in effects.correlated_axes for axis in pair]
        references = [("residuals", effects.residuals, self.varying), ("correlated_axes", paired, list(self.axes))]
        for key, axis in self.axes.items():
            references += [(f"axes.{key}.thresholds", axis.thresholds, axis.rates or [])]
            references += [(f"axes.{key}", axis.lagged, list(self.windows))]
            if axis.thresholds and not axis.offset:
                raise ValueError(f"year_effects.axes.{key}: thresholds need an offset, to give them a scale")
        for place, names, known in references:
            for entry in names:
                if entry not in known or names.count(entry) > 1:
                    advice = suggest(entry, known)
                    raise ValueError(f"year_effects.{place}: '{entry}' is unknown or named twice; {advice}")
        lagged = [window for axis in self.axes.values() for window in axis.lagged]
        if len(lagged) > 1 and any(axis.search for axis in self.axes.values()):
            raise ValueError("year_effects: a search must be the model's only lagged window")
        if any(knots > self.windows[key].length for axis in self.axes.values() for key, knots in axis.smooth.items()):
            raise ValueError("year_effects: a smooth has more knots than its window has lags")
        if effects.correlated or not self.axes:
            raise ValueError("year_effects: 'structure: axes' needs an axis, and has no 'correlated' rates")
        return self

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        if self.method != "stan" and (self.priors or self.year_effects != YearEffects()):
            raise ValueError(f"method: {self.method} takes no priors or year_effects")
        families = ["gaussian", "bernoulli", "binomial", "poisson"]
        if self.method == "reml":
            families.append("negative_binomial")
        for key, rate in self.fitted.items():
            if self.method == "stan" and rate.splines:
                raise ValueError(f"rates.{key}: smooths need 'method: reml' or 'gcv'")
            if self.method != "stan" and (rate.family not in families or rate.zero_truncated):
                raise ValueError(f"rates.{key}: method {self.method} fits {', '.join(families)}, with no truncation")
            if unknown := sorted(set(rate.weather_choices) - set(self.windows)):
                raise ValueError(f"rates.{key}: no window '{unknown[0]}'; {suggest(unknown[0], self.windows)}")
            for window in set(rate.splines) & set(self.windows):
                if rate.splines[window] > self.windows[window].length:
                    raise ValueError(f"rates.{key}: the smooth of '{window}' has more knots than the window has lags")
        return self

    @model_validator(mode="after")
    def _check_priors(self) -> Self:
        estimated = self.estimated
        for key in self.priors:
            if "*" not in key and key not in estimated:
                raise ValueError(f"priors: '{key}' is not an estimated parameter; {suggest(key, estimated)}")
            if not any(fnmatchcase(parameter, key) for parameter in estimated):
                raise ValueError(f"priors: the pattern '{key}' matches no estimated parameter")
        anchors = [f"{axis.anchor}.loading.{key}" for key, axis in self.axes.items()]
        anchors += [f"{rate}.loading.{axis}" for rate, axis in self.loadings if self.rates[rate].axis_share]
        for parameter in estimated:
            prior = find_prior(self.priors, parameter)
            spread = parameter.endswith((".sd", ".dispersion", ".year_sd"))
            if prior and prior.kind == "lognormal" and not spread:
                raise ValueError(f"priors: '{parameter}' cannot be lognormal; only SDs and dispersions can")
            if prior and prior.kind == "uniform" and prior.second <= 0 and (spread or parameter in anchors):
                raise ValueError(f"priors: '{parameter}' is positive, but its prior is not")
        return self
