"""The statistical half of a study: vital rates, their year effects and priors."""

from fnmatch import fnmatchcase
from itertools import combinations
from typing import Any, Literal, Self

from pydantic import model_validator

from vitalaxes.errors import suggest
from vitalaxes.spec.base import Name, Strict
from vitalaxes.spec.expression import Expr, name, parse
from vitalaxes.spec.factors import Levels, indicator, written_out
from vitalaxes.spec.priors import PriorText, find_prior
from vitalaxes.spec.vital_rate import COUNT_FAMILIES, CROP, CROWDING, PARENTS, SIZE, Rate, named_terms
from vitalaxes.spec.weather import Window, lag_names
from vitalaxes.spec.year_effects import Axis, YearEffects


class RateModel(Strict):
    """All that a fit needs to know about a study."""

    rates: dict[Name, Rate] = {}
    """The vital rates, by name."""
    factors: dict[Name, Levels] = {}
    """Columns of named levels, each with its list: `habitat: [forest, edge]`. The first is the baseline. A mapping
    merges words into levels: `{forest: forest, fragment: [one, ten]}`."""
    local: list[Name] = []
    """Covariates that differ between the individuals or sites of one year, and factors that belong to individuals."""
    method: Literal["stan", "reml", "gcv"] = "stan"
    """`stan` fits all rates jointly. The others fit each alone, with smooths and random effects of site and year."""
    year_effects: YearEffects = YearEffects()
    """How the rates vary together between years."""
    windows: dict[Name, Window] = {}
    """Stretches of weather, by name."""
    priors: dict[str, PriorText] = {}
    """Priors by parameter name; `*` matches any text. The defaults follow the scale of the data."""

    @model_validator(mode="before")
    @classmethod
    def _write_out_factors(cls, content: Any) -> Any:
        if not (isinstance(content, dict) and all(isinstance(content.get(key), dict) for key in ("factors", "rates"))):
            return content

        def expanded(rate: Any) -> Any:
            if not isinstance(rate, dict):
                return rate
            lists = [key for key in ("terms", "log_sd", "skew", "year_slopes") if isinstance(rate.get(key), list)]
            return rate | {key: written_out(rate[key], content["factors"]) for key in lists}

        return content | {"rates": {key: expanded(rate) for key, rate in content["rates"].items()}}

    @property
    def indicators(self) -> dict[str, tuple[str, str]]:
        """The factor and level that each of these covariates marks."""
        return {indicator(key, level): (key, level) for key, levels in self.factors.items() for level in levels}

    def factors_of(self, rate: Rate) -> list[str]:
        return sorted({self.indicators[key][0] for key in rate.variables & set(self.indicators)})

    def labelling(self, rate: Rate) -> list[str]:
        """The columns of labels that a rate needs."""
        return list(dict.fromkeys([*(key for own in rate.groupings for key in own.columns), *self.factors_of(rate)]))

    @property
    def place_columns(self) -> list[str]:
        """Those that tell one place from another."""
        columns = dict.fromkeys(column for rate in self.fitted.values() for column in self.labelling(rate))
        return [column for column in columns if column not in self.local]

    @property
    def regressions(self) -> dict[str, Rate]:
        """The fitted rates that have coefficients."""
        return {key: rate for key, rate in self.fitted.items() if rate.family != "observed"}

    def terms_of(self, rate: str) -> dict[str, Expr]:
        """Those with a coefficient of their own. In a Stan fit, so has the straight part of each spline."""
        spec = self.rates[rate]
        return spec.design | {key: name(key) for key in spec.smooth if self.method == "stan"}

    def unbounded_terms(self, rate: str) -> dict[str, Expr]:
        """Without those of recruitment, whose coefficients lie from 0 to 1 whatever the records."""
        return {key: term for key, term in self.terms_of(rate).items() if key not in self.rates[rate].recruitment_terms}

    def shape_parameters(self, rate: str) -> list[str]:
        return [f"{rate}.{part}.{term}" for part, terms in self.rates[rate].shape.items() for term in terms]

    def effect_sds(self, rate: str) -> dict[str, str]:
        """Each batch of random effects in a Stan fit, besides the year's, with the name of its SD."""
        spec = self.rates[rate]
        names = {f"{rate}.{group.name}": f"{rate}.{group.name}_sd" for group in spec.groupings}
        names |= {f"{rate}.{key}.smooth": f"{rate}.{key}.smooth_sd" for key in spec.smooth if self.method == "stan"}
        return names | {f"{rate}.{key}.by_year": f"{rate}.{key}.year_sd" for key in spec.pivots}

    @property
    def fitted(self) -> dict[str, Rate]:
        return {key: rate for key, rate in self.rates.items() if rate.response}

    @property
    def recruitment(self) -> str | None:
        """The rate whose dependence on the parents is estimated."""
        return next((key for key, rate in self.fitted.items() if rate.follows), None)

    @property
    def crop_rate(self) -> str | None:
        """The rate that gives those parents' output, unless they are only counted."""
        follows = self.rates[self.recruitment].follows if self.recruitment else None
        return None if follows == PARENTS else follows

    def bearers_of(self, recruits: str) -> list[str]:
        """What a rate of recruits can follow: the rates whose counts are its trials, or else the parents themselves."""
        counts = {key: rate for key, rate in self.fitted.items() if rate.family in COUNT_FAMILIES and not rate.trials}
        return [key for key, rate in counts.items() if rate.response == self.rates[recruits].trials] or [PARENTS]

    @property
    def drifts(self) -> bool:
        return self.year_effects.drift and bool(self.varying)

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
    def autocorrelated(self) -> list[str]:
        """The axes whose autocorrelation is estimated."""
        return [key for key, axis in self.axes.items() if axis.autocorrelation == "estimated"]

    def axis_parameters(self, part: str) -> dict[str, str]:
        """The name of each axis's "trend" or "autocorrelation". A driver of that name has it for its coefficient."""
        return {axis: f"{axis}.{part}" for axis in self.axes if (axis, part) not in self.drivers}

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
        return self.year_effects.correlated if not self.explicit_axes else []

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
        parts = [part for rate in rates.values() for part in (rate.design, *rate.shape.values())]
        terms = [*self.drivers.values(), *(term for part in parts for term in part.values())]
        terms += [*self.lag_drivers.values(), *(parse(axis.offset) for axis in self.axes.values() if axis.offset)]
        names = {covariate for term in terms for covariate in term.names()}
        for key in (key for rate in rates.values() for key in rate.splines):
            names |= set(lag_names(key, self.windows[key].length)) if key in self.windows else {key}
        return sorted(names - {SIZE})

    def fixed_parameters(self, rate: str) -> list[str]:
        spec = self.rates[rate]
        parts = [] if spec.family == "observed" else [*self.terms_of(rate), spec.spread]
        return [*(f"{rate}.{part}" for part in parts if part), *self.shape_parameters(rate)]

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
            *(sd for rate in self.fitted for sd in self.effect_sds(rate).values()),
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
            named = {covariate for term in named_terms(axis.drivers).values() for covariate in term.names()}
            if local := sorted(named & {*self.local, *self.factors, *self.indicators}):
                raise ValueError(f"year_effects.axes.{key}: a driver must be yearly, and '{local[0]}' is not")
            anchors.append(axis.anchor)
        for key, axis in self.year_effects.axes.items():
            if (axis.autocorrelation or axis.trend) and key not in self.axes:
                cause = "autocorrelation and trend need an axis that rates load on, under 'structure: factor' or 'axes'"
                raise ValueError(f"year_effects.axes.{key}: {cause}")
            for part in (part for part in ("autocorrelation", "trend") if getattr(axis, part) is not None):
                if (key, part) in self.drivers:
                    raise ValueError(
                        f"year_effects.axes.{key}: '{part}' is also one of its drivers; rename that column"
                    )
        if self.autocorrelated and (len(self.autocorrelated) > 1 or self.kind != "joint" or not self.fitted):
            cause = "can be estimated for one axis, from records, under 'structure: factor'; otherwise give a number"
            raise ValueError(f"year_effects.axes.{self.autocorrelated[-1]}.autocorrelation: {cause}")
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
            others = rate.shrink or rate.weather_choices or rate.yearly_curves or set(rate.smooth) & set(self.windows)
            if self.method == "stan" and rate.splines and (others or self.explicit_axes):
                parts = "smooths of a window or of class counts, shrink, weather_choices and yearly_curves"
                raise ValueError(f"rates.{key}: {parts} need 'method: reml' or 'gcv'")
            grouped = self.labelling(rate) or rate.year_slopes or rate.log_sd
            if self.kind != "joint" and (grouped or (self.explicit_axes and rate.variables & set(self.local))):
                needs = "'method: stan', and a structure other than 'axes'"
                raise ValueError(f"rates.{key}: random, factors, year_slopes, log_sd and local covariates need {needs}")
            if bare := sorted(rate.variables & set(self.factors)):
                raise ValueError(f"rates.{key}: '{bare[0]}' is a factor, which can only be named in a list of terms")
            if both := [column for own in rate.groupings for column in own.columns if column in self.local]:
                raise ValueError(f"rates.{key}.random: '{both[0]}' is listed as local, but must name a place")
            if self.method != "stan" and (rate.family not in families or rate.zero_truncated):
                raise ValueError(f"rates.{key}: method {self.method} fits {', '.join(families)}, with no truncation")
            if unknown := sorted(set(rate.weather_choices) - set(self.windows)):
                raise ValueError(f"rates.{key}: no window '{unknown[0]}'; {suggest(unknown[0], self.windows)}")
            for window in set(rate.splines) & set(self.windows):
                if rate.splines[window] > self.windows[window].length:
                    raise ValueError(f"rates.{key}: the smooth of '{window}' has more knots than the window has lags")
        return self

    @model_validator(mode="after")
    def _check_forecast_keys(self) -> Self:
        needs = "needs 'method: stan', and a structure other than 'axes'; or take it out"
        if self.drifts and self.kind != "joint":
            raise ValueError(f"year_effects.drift: {needs}")
        if self.drifts and self.autocorrelated:
            cause = "a short series cannot tell drift from runs of like years"
            raise ValueError(f"year_effects.drift: {cause}; take it out, or give the autocorrelation as a number")
        for key, rate in self.fitted.items():
            if rate.follows is None:
                continue
            place = f"rates.{key}.follows"
            if self.kind != "joint" or key != self.recruitment:
                raise ValueError(f"{place}: {needs if self.kind != 'joint' else 'only one rate can have it'}")
            if rate.follows not in (bearers := self.bearers_of(key)):
                raise ValueError(f"{place}: its trials are '{rate.trials}', so it follows '{bearers[0]}'")
            if taken := sorted({CROWDING, CROP} & {*self.rates, *self.windows, *self.local, *self.factors}):
                raise ValueError(f"{place}: it gives the name '{taken[0]}' a meaning; rename yours")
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
        effect_sds = [sd for rate in self.fitted for sd in self.effect_sds(rate).values()]
        shares = [f"{key}.{term}" for key, rate in self.fitted.items() for term in rate.recruitment_terms]
        for parameter in estimated:
            prior = find_prior(self.priors, parameter)
            spread = parameter.endswith((".sd", ".dispersion", ".year_sd")) or parameter in effect_sds
            if prior and prior.kind == "beta" and parameter not in shares:
                raise ValueError(f"priors: '{parameter}' cannot be beta; only the terms that 'follows' adds can")
            if prior and prior.kind == "lognormal" and not spread:
                raise ValueError(f"priors: '{parameter}' cannot be lognormal; only SDs and dispersions can")
            if prior and prior.kind == "uniform" and prior.second <= 0 and (spread or parameter in anchors):
                raise ValueError(f"priors: '{parameter}' is positive, but its prior is not")
        return self
