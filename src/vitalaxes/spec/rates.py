"""The statistical half of a study: vital rates, their year effects and priors."""

import re
from fnmatch import fnmatchcase
from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vitalaxes.errors import suggest
from vitalaxes.spec.base import Expression, Name, Strict
from vitalaxes.spec.expression import Expr, literal, name, parse
from vitalaxes.spec.priors import PriorText, find_prior
from vitalaxes.spec.weather import Window, lag_names

SIZE = "size"
COUNT_FAMILIES = ("poisson", "poisson_lognormal", "negative_binomial")
SPREAD_NAMES = {"gaussian": "sd", "poisson_lognormal": "sd", "negative_binomial": "dispersion"}
RESERVED_TERMS = {"intercept", "sd", "dispersion", "year_sd", "loading", "mean"}


def named_terms(terms: list[str]) -> dict[str, Expr]:
    """Each term under the name that its coefficient takes: `size^2` is `size_2`."""
    named = {re.sub(r"\W+", "_", text).strip("_"): parse(text) for text in terms}
    if len(named) < len(terms):
        raise ValueError(f"two of the terms {terms} are the same, or differ only in punctuation")
    for key, term in named.items():
        if key in RESERVED_TERMS or not term.names() or any(node.op == "total" for node in term.walk()):
            raise ValueError(f"'{key}' cannot be a term: use size and yearly covariates")
    return named


class Rate(Strict):
    """One vital rate: a regression on size and yearly covariates, with an intercept that varies by year."""

    family: Literal["bernoulli", "binomial", "gaussian", "poisson", "poisson_lognormal", "negative_binomial"]
    """Distribution of the response. Links are logit, identity (gaussian) and log (counts)."""
    terms: list[Expression] = []
    """Predictors besides the intercept, in `size` and yearly covariates."""
    response: Name | None = None
    """Column to fit. Without one the rate is not fitted, and takes its values from `given`."""
    trials: Name | None = None
    """Column with the number of trials of a binomial rate."""
    size: Name = SIZE
    """Column that `size` stands for in this rate's terms."""
    table: Name | None = None
    """Table to fit; the first one by default."""
    where: Expression | None = None
    """Fit only the rows where this holds."""
    zero_truncated: bool = False
    """The count cannot be zero."""
    year_effect: bool = True
    """Whether a fitted rate varies between years."""
    axis_share: float | None = Field(None, gt=0, lt=1)
    """An informative prior: the share of the year variance, drivers aside, that the one axis explains.
    The loading is then positive."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        named_terms(self.terms)
        if self.response and (self.family == "binomial") != (self.trials is not None):
            raise ValueError("a binomial rate needs 'trials', and no other family takes it")
        if self.zero_truncated and self.family not in COUNT_FAMILIES:
            raise ValueError(f"only counts can be zero_truncated ({', '.join(COUNT_FAMILIES)})")
        return self

    @property
    def design(self) -> dict[str, Expr]:
        return {"intercept": literal(1.0), **named_terms(self.terms)}

    @property
    def uses_size(self) -> bool:
        return any(SIZE in term.names() for term in self.design.values())

    @property
    def spread(self) -> str | None:
        """Name of the family's second parameter."""
        return SPREAD_NAMES.get(self.family)


class Axis(Strict):
    """A latent axis of environmental quality: its drivers plus standard normal noise."""

    rates: list[Name] | None = None
    """Rates that load on it. By default all that vary, except the anchors of earlier axes."""
    anchor: Name | None = None
    """The rate whose loading is positive; the first of `rates` by default."""
    drivers: list[Expression] = []
    """Yearly covariates that shift the mean of the axis."""
    offset: Expression | None = None
    """Structure `axes`: a driver with coefficient 1. It gives the axis its units and sign, so its SD is estimated."""
    thresholds: list[Name] = []
    """Structure `axes`: rates that respond only to the part of the axis above a threshold of their own."""
    smooth: dict[Name, Annotated[int, Field(ge=3)]] = {}
    """Structure `axes`: windows whose effect is a smooth curve over the lags, each with its number of knots."""
    search: Name | None = None
    """Structure `axes`: a window within which one unknown run of lags acts."""

    @property
    def lagged(self) -> list[str]:
        return [*self.smooth, *([self.search] if self.search else [])]


class YearEffects(Strict):
    """How the rates vary together between years."""

    structure: Literal["factor", "unstructured", "independent", "axes"] = "factor"
    """Latent axes plus a residual for each rate; a full covariance matrix; no covariance; or, for yearly class
    counts, latent axes alone, which may have offsets, thresholds and lagged weather."""
    axes: dict[Name, Axis] = {"quality": Axis()}
    """The latent axes, where the structure has them."""
    correlated: list[tuple[Name, Name]] = []
    """Pairs of rates whose residuals are correlated beyond the axes. A rate can be in one pair."""
    residuals: list[Name] = []
    """Structure `axes`: rates that also have a year effect of their own."""
    correlated_axes: list[tuple[Name, Name]] = []
    """Structure `axes`: pairs of axes whose noise is correlated. An axis can be in one pair."""
    correlation_shape: float = Field(1.0, gt=0)
    """LKJ shape of the prior on correlations; 1 is uniform."""


class RateModel(Strict):
    """All that a fit needs to know about a study."""

    rates: dict[Name, Rate] = Field(min_length=1)
    """The vital rates, by name."""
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
        if self.year_effects.structure not in ("factor", "axes"):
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
        return {
            (key, driver): term for key, axis in self.axes.items() for driver, term in named_terms(axis.drivers).items()
        }

    @property
    def pairs(self) -> list[tuple[str, str]]:
        if self.year_effects.structure == "unstructured":
            return list(combinations(self.varying, 2))
        return self.year_effects.correlated if self.year_effects.structure == "factor" else []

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
        return {
            (key, lag): name(lag)
            for key, axis in self.axes.items()
            for window in axis.lagged
            for lag in lag_names(window, self.windows[window].length)
        }

    @property
    def windows_in_use(self) -> dict[str, Window]:
        used = {*self.covariates(self.fitted), *(window for axis in self.axes.values() for window in axis.lagged)}
        return {key: window for key, window in self.windows.items() if key in used}

    def covariates(self, rates: dict[str, Rate]) -> list[str]:
        terms = [*self.drivers.values(), *(term for rate in rates.values() for term in rate.design.values())]
        terms += [*self.lag_drivers.values(), *(parse(axis.offset) for axis in self.axes.values() if axis.offset)]
        return sorted({covariate for term in terms for covariate in term.names()} - {SIZE})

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
                    raise ValueError(
                        f"year_effects.axes.{key}: '{rate}' anchors an earlier axis, so loading on this one "
                        "too would leave the axes free to rotate"
                    )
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
                raise ValueError(
                    "year_effects: offsets, thresholds, lagged weather, residuals and correlated axes need "
                    "'structure: axes'"
                )
            return self
        for key, rate in self.fitted.items():
            if rate.family not in ("binomial", "bernoulli") or rate.uses_size or rate.axis_share:
                raise ValueError(f"rates.{key}: 'structure: axes' is for binomial rates, with no size or axis_share")
        paired = [axis for pair in effects.correlated_axes for axis in pair]
        references: list[tuple[str, list[str], list[str]]] = [
            ("residuals", effects.residuals, self.varying),
            ("correlated_axes", paired, list(self.axes)),
        ]
        for key, axis in self.axes.items():
            references += [(f"axes.{key}.thresholds", axis.thresholds, axis.rates or [])]
            references += [(f"axes.{key}", axis.lagged, list(self.windows))]
            if axis.thresholds and not axis.offset:
                raise ValueError(f"year_effects.axes.{key}: thresholds need an offset, to give them a scale")
        for place, names, known in references:
            for entry in names:
                if entry not in known or names.count(entry) > 1:
                    raise ValueError(
                        f"year_effects.{place}: '{entry}' is unknown or named twice; {suggest(entry, known)}"
                    )
        lagged = [window for axis in self.axes.values() for window in axis.lagged]
        if len(lagged) > 1 and any(axis.search for axis in self.axes.values()):
            raise ValueError("year_effects: a search must be the model's only lagged window")
        if any(knots > self.windows[key].length for axis in self.axes.values() for key, knots in axis.smooth.items()):
            raise ValueError("year_effects: a smooth has more knots than its window has lags")
        if effects.correlated or not self.axes:
            raise ValueError("year_effects: 'structure: axes' needs an axis, and has no 'correlated' rates")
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
