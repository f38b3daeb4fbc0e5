"""A whole study, and reading it from its file."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StringConstraints, create_model, model_validator

from vitalaxes.errors import InputError, suggest
from vitalaxes.spec.analyses import MAIN, Analyses, Analysis, AnyAnalysis, Case, LongRunAnalysis, Projection
from vitalaxes.spec.base import Name, merged, read_yaml, validated
from vitalaxes.spec.data import Data
from vitalaxes.spec.idle import idle_keys
from vitalaxes.spec.integrated import Integrated
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import CROP, CROWDING
from vitalaxes.spec.year_effects import YearEffects
from vitalaxes.verdicts import ALARMS

LABELS = {"name", "title", "question", "size_label", "size_scale"}
USUAL_INTERVALS = (5, 15)
Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
SizeScale = Literal["linear", "log", "log10", "sqrt"]


class Study(RateModel):
    """A study file: records, vital rates, life cycle and questions."""

    format_version: Literal[1]
    """Version of the study-file format."""
    name: str = Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$")
    """Names the results folder and the Snakemake target."""
    title: str = ""
    """Heading in the report."""
    question: str = ""
    """What the study asks, for the report."""
    size_label: str = "Size"
    """What size is, with its unit, as in `Log height (cm)`. The report shows sizes as they were measured."""
    size_scale: SizeScale | None = None
    """How size was made from what was measured, so that the report can undo it. By default it is read from a size
    column such as `log(height)`; otherwise sizes are shown as they are modelled."""
    data: Data | None = None
    """The records; needed when a rate is fitted."""
    given: dict[str, float] = {}
    """Values, by parameter name, for the rates that are not fitted."""
    life_cycle: LifeCycle | None = None
    """The population model. Without one the study only fits."""
    integrated: Integrated | None = None
    """In place of rates and a life cycle: an integrated model of counts, marked animals and nests."""
    projection: Projection = Projection()
    """How a fit is turned into projected years."""
    analyses: Analyses = Analyses()
    """The analyses to run."""
    accept: dict[Name, Reason] = {}
    """Alarms that you have looked into, each with your reason, as in `{trend: the plots were grazed until 2010}`. The
    answer is then given, and the report prints the reason."""
    cross_validate: list[Name] = []
    """Variants, `main` among them, to score by leave-one-year-out prediction: Stan fits of the same records."""
    variants: dict[Name, dict[str, Any]] = {}
    """Further fits: each is this study with the keys given here merged in. `null` removes a key."""

    def rate_model(self) -> RateModel:
        rates, effects, windows = self.fitted, self.year_effects.as_fitted(), self.windows_in_use
        settings: dict[str, Any] = {key: getattr(self, key) for key in ("method", "priors", "factors", "local")}
        return RateModel(rates=rates, year_effects=effects, windows=windows, **settings)

    @model_validator(mode="before")
    @classmethod
    def _make_states_local(cls, content: Any) -> Any:
        """Age and stage belong to individuals."""
        cycle = content.get("life_cycle") if isinstance(content, dict) else None
        if not isinstance(cycle, dict) or not isinstance(local := content.get("local", []), list):
            return content
        age = cycle["age"].get("name", "age") if isinstance(cycle.get("age"), dict) else None
        return content | {"local": local + [key for key in (age, cycle.get("stages")) if key and key not in local]}

    @model_validator(mode="before")
    @classmethod
    def _give_drivers_to_rates(cls, content: Any) -> Any:
        """With no axis to act through, a driver is a term of each rate that would have loaded on that axis."""
        try:
            effects, rates = YearEffects.model_validate(content["year_effects"]), dict(content["rates"])
            varying = [key for key, rate in rates.items() if rate.get("response") and rate.get("year_effect", True)]
            for key, drivers in effects.driven_rates(varying).items():
                terms = rates[key].get("terms", [])
                rates[key] = rates[key] | {"terms": terms + [driver for driver in drivers if driver not in terms]}
        except (ValueError, TypeError, KeyError, AttributeError):
            return content  # there are none, or validation will name the fault
        return content | {"rates": rates}

    @property
    def state_values(self) -> dict[str, dict[str, float]]:
        """The covariates that each age class or stage settles."""
        if (cycle := self.life_cycle) is None:
            return {}
        if cycle.age:
            classes = [pair for own in cycle.age_classes.values() for pair in own.items()]
            return {state: {cycle.age.name: float(years)} for years, state in classes}
        marks = {key: level for key, (factor, level) in self.indicators.items() if factor == cycle.stages}
        return {state: {key: float(level == state) for key, level in marks.items()} for state in marks.values()}

    def asks(self, kind: type[AnyAnalysis]) -> AnyAnalysis | None:
        return getattr(self.analyses, kind.key, None)

    def portable(self, exclude: set[str] | None = None) -> dict[str, Any]:
        """Its keys, with only the names of its files. A job is given their paths apart."""
        content = self.model_dump(mode="json", exclude=exclude)
        for table in content["data"]["tables"].values() if self.data else []:
            table["file"] = table["file"] and Path(table["file"]).name
        return content

    def excerpt(self, analyses: Collection[str], variants: Collection[str]) -> dict[str, Any]:
        """Without the labels, and with only these analyses and variants, so that edits to the rest rerun nothing."""
        content = self.portable(exclude={"cross_validate", "accept", *LABELS} - {"name"})
        content["variants"] = {name: changes for name, changes in content["variants"].items() if name in variants}
        for part in (content, *content["variants"].values()):
            part["analyses"] = {key: keys for key, keys in (part.get("analyses") or {}).items() if key in analyses}
        return content

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle cannot find by name a class that `able_to_ask` made."""
        return restore_study, (self.model_dump(mode="json"), self.analyses.kinds)

    def variant(self, name: str, source: Path | str = "study") -> "Study":
        base = self.model_dump(mode="json", exclude={"variants", "cross_validate"})
        # A variant has to suit only the analyses that use it.
        using = [spec for spec in self.analyses.asked if any(case.variant == name for case in spec.cases)]
        base["analyses"] = {spec.key: spec.for_one_case() for spec in using}
        changes = {} if name == MAIN else self.variants[name]
        # These are given to the rates again if the variant has no axis either.
        for key, drivers in self.year_effects.driven_rates(self.varying).items():
            base["rates"][key]["terms"] = [term for term in self.rates[key].terms if term not in drivers]
        if (changes.get("year_effects") or {}).get("structure") in ("independent", "unstructured"):
            base["year_effects"]["correlated"] = []  # unless the variant names pairs of its own
        if "analyses" in changes:
            kept = {key: part for key, part in (changes["analyses"] or {}).items() if getattr(self.analyses, key, True)}
            changes = changes | {"analyses": kept}
        return validated(type(self), merged(base, changes), f"{source}: variants.{name}")

    def as_recorded(self) -> "Study":
        """Without the catastrophes and supplied weather of its future, which the counts do not hold."""
        projection = self.projection.model_copy(update={"catastrophes": {}, "covariates": None})
        return self.model_copy(update={"projection": projection})

    def data_in_use(self) -> Data:
        """Without the optional tables that were not supplied."""
        assert self.data is not None
        supplied = {key: table for key, table in self.data.tables.items() if not table.lacking}
        weather = {window.table for window in self.windows.values()} - {
            rate.table_among(supplied) for rate in self.fitted.values()
        }
        weather |= {climate.table for spec in self.analyses.asked for climate in spec.other_climates.values()}
        weather |= {self.integrated.climate.table} if self.integrated and self.integrated.climate else set()
        tables = {
            key: table.model_copy(update={"optional": False, "weather": table.weather or key in weather})
            for key, table in supplied.items()
        }
        return self.data.model_copy(update={"tables": tables})

    @property
    def fitted_tables(self) -> set[str]:
        """The tables that its fit reads, with those that they are made from."""
        tables = self.data_in_use().tables
        used = {rate.table_among(tables) for rate in self.fitted.values()}
        used |= {window.table for window in self.windows_in_use.values()}
        if self.integrated:
            used |= set(self.integrated.tables) - {self.integrated.climate and self.integrated.climate.ensemble}
        for key, table in reversed(tables.items()):  # a table is made only from earlier ones
            if key in used:
                used |= {*table.join, table.source or key, table.downscale.to if table.downscale else key}
        return used & set(tables)

    @property
    def disturbance_span(self) -> tuple[int, int] | None:
        """The intervals that the study asks about."""
        if not (self.life_cycle and self.life_cycle.disturbance):
            return None
        long_run_first = sorted(self.analyses.asked, key=lambda spec: not isinstance(spec, LongRunAnalysis))
        spans = [span for spec in long_run_first for span in spec.spans]
        return spans[0] if spans else USUAL_INTERVALS

    @property
    def feels_density(self) -> bool:
        """Whether growth depends on numbers, and so is measured at the present density."""
        return bool(self.recruitment or (self.life_cycle and self.life_cycle.regulated))

    @property
    def step(self) -> int:
        """Years from one census to the next."""
        return self.data.step if self.data else 1

    @property
    def can_be_fitted(self) -> bool:
        windows = self.windows_in_use.values()
        return bool(self.fitted) and all(window.table in self.data_in_use().tables for window in windows)

    @property
    def assumed(self) -> dict[str, float]:
        """The values of all parameters that are not estimated."""
        values = {f"{key}.{part}": value for key, axis in self.axes.items() for part, value in axis.assumed.items()}
        values |= {f"{key}.chance": own.chance for key, own in self.projection.catastrophes.items()}
        return self.given | (self.life_cycle.constants if self.life_cycle else {}) | values

    @property
    def parameter_names(self) -> list[str]:
        """Everything that an analysis may set or scale."""
        of_axes = [f"{axis}.{part}" for axis in self.axes for part in ("mean", "sd", "autocorrelation", "trend")]
        pivots = [f"{key}.{term}.pivot" for key, rate in self.fitted.items() for term in rate.pivots]
        return [
            *self.estimated,
            *self.given,
            *of_axes,
            *pivots,
            *([CROWDING] if self.recruitment else []),
            *(f"{key}.chance" for key in self.projection.catastrophes),
            *(self.life_cycle.constants if self.life_cycle else []),
        ]

    @model_validator(mode="after")
    def _check_data(self) -> Self:
        if MAIN in self.variants:
            raise ValueError(f"variants: '{MAIN}' is the name of the study's own fit")
        if unknown := sorted(set(self.accept) - set(ALARMS)):
            raise ValueError(f"accept: no check '{unknown[0]}' raises an alarm; {suggest(unknown[0], ALARMS)}")
        if bool(self.rates) == bool(self.integrated) or (self.integrated and (self.life_cycle or self.variants)):
            raise ValueError("give either 'rates', or 'integrated' with no life_cycle or variants")
        for key in self.integrated.tables if self.integrated else []:
            if key not in (tables := self.data.tables if self.data else {}):
                raise ValueError(f"integrated: no table '{key}'; {suggest(key, tables)}")
        if self.fitted and not self.regressions:
            raise ValueError("rates: the family 'observed' needs another rate to be fitted beside it")
        if self.data is None:
            if self.fitted:
                raise ValueError("data: required, because some rates have a response to fit")
            return self
        for key, table in self.data.stored.items():
            if table.file is None and self.data.dataset is None:
                raise ValueError(f"data.tables.{key}: give 'file'")
        for key, window in self.windows.items():
            if window.table not in self.data.tables:
                advice = suggest(window.table, self.data.tables)
                raise ValueError(f"windows.{key}.table: no table '{window.table}'; {advice}")
        for key, rate in self.fitted.items():
            if rate.table and rate.table not in self.data.tables:
                raise ValueError(f"rates.{key}.table: no table '{rate.table}'; {suggest(rate.table, self.data.tables)}")
        return self

    @model_validator(mode="after")
    def _check_given(self) -> Self:
        unfitted = [key for key in self.rates if key not in self.fitted]
        required = [parameter for rate in unfitted for parameter in self.fixed_parameters(rate)]
        for rate in (rate for rate in unfitted if self.rates[rate].family == "observed"):
            count = max(sum(key.startswith(f"{rate}.value_") for key in self.given), 1)
            required += [f"{rate}.{part}_{index + 1}" for index in range(count) for part in ("value", "share")]
        unfitted = [rate for rate in unfitted if self.rates[rate].family != "observed"]
        if not self.fitted:
            required += [f"{rate}.loading.{axis}" for rate, axis in self.loadings]
            required += [f"{axis}.{driver}" for axis, driver in self.drivers | self.lag_drivers]
            required += [f"{rate}.threshold.{key}" for key, axis in self.axes.items() for rate in axis.thresholds]
            required += [f"{key}.sd" for key, axis in self.axes.items() if axis.offset]
            required += ["correlation.{}.{}".format(*pair) for pair in self.axis_pairs]
        slopes = [f"{rate}.{term}" for rate in unfitted for term in list(self.rates[rate].design)[1:]]
        effects = [*unfitted, *slopes]
        varying = [effect for effect in effects if f"{effect}.year_sd" in self.given]
        optional = [f"{effect}.year_sd" for effect in effects]
        optional += [f"correlation.{a}.{b}" for a in varying for b in varying if a != b]
        for key, value in self.given.items():
            if key not in required + optional:
                raise ValueError(f"given: '{key}' belongs to no unfitted rate; {suggest(key, required + optional)}")
            positive = key.endswith((".sd", ".dispersion")) or re.search(r"\.share_\d+$", key)
            if (positive and value <= 0) or (key.endswith(".year_sd") and value < 0):
                raise ValueError(f"given: '{key}' must be positive")
        if missing := [key for key in required if key not in self.given]:
            raise ValueError(f"given: needs {', '.join(missing)} (or give the rate a response to fit)")
        return self

    @model_validator(mode="after")
    def _check_analyses(self) -> Self:
        cycle = self.life_cycle
        if cycle is None:
            if self.analyses.asked:
                raise ValueError(f"analyses.{self.analyses.asked[0].key}: needs a life_cycle")
            return self
        if self.projection.selection != "kernel" and any(rate.yearly_curves for rate in self.rates.values()):
            raise ValueError("projection.selection: must be 'kernel', because yearly curves can only be resampled")
        cycle.check_against(self.rates, [*self.covariates(self.rates), *self.indicators])
        if self.recruitment and (taken := {CROWDING, CROP} & {*cycle.constants, *cycle.derived, *cycle.density}):
            raise ValueError(f"life_cycle: '{min(taken)}' is worked out for the rate with 'follows'; rename yours")
        if self.recruitment and not cycle.routes_of(self.recruitment):
            raise ValueError(f"rates.{self.recruitment}.follows: the rate must be a factor of a transition")
        if cycle.stages and not set(cycle.states) >= set(self.factors.get(cycle.stages, [None])):
            raise ValueError(f"life_cycle.stages: '{cycle.stages}' must be under 'factors', and each level a state")
        if (supplied := self.projection.covariates) and supplied.table not in (self.data.tables if self.data else {}):
            raise ValueError(f"projection.covariates: no table '{supplied.table}' under data.tables")
        if self.step > 1 and (cycle.disturbance or cycle.age):
            raise ValueError("life_cycle: disturbance and age count single years, so they need a census every year")
        if unknown := [column for column in self.projection.at if column not in self.place_columns]:
            advice = suggest(unknown[0], self.place_columns)
            raise ValueError(f"projection.at: no rate has a factor or random effect '{unknown[0]}'; {advice}")
        for analysis in self.analyses.asked:
            for case in analysis.cases:
                self._check_case(analysis, case)
            analysis.require(".for_each", "factor or random effect", analysis.for_each, self.place_columns)
            if self.step > 1 and not analysis.any_step:
                raise ValueError(f"analyses.{analysis.key}: counts single years, so it needs a census every year")
            analysis.check(self, cycle)
        if cycle.continuous and not cycle.mesh.limits and not any(r.uses_size for r in self.fitted.values()):
            raise ValueError("life_cycle.mesh.limits: required, because no sizes are fitted")
        self._check_catastrophes(cycle)
        return self

    def _check_case(self, analysis: Analysis, case: Case) -> None:
        analysis.require(".compare", "variant", [case.variant], [MAIN, *self.variants])
        known, place = self.parameter_names, f"analyses.{analysis.key}.compare"
        if case.variant != MAIN and set(case.values) - set(known):
            known += self.variant(case.variant).parameter_names
        analysis.require(".compare", "parameter", case.values, known)
        if case.years and case.selection == "parameter":
            raise ValueError(f"{place}: 'years' are resampled, so leave out 'selection: parameter'")
        for key, value in case.values.items():
            if key in self.axis_parameters("trend").values() and not analysis.has_horizon:
                raise ValueError(f"{place}: a trend has no long run; set '{key}' under viability or actions")
            if key in self.axis_parameters("autocorrelation").values() and not -1 < value < 1:
                raise ValueError(f"{place}: '{key}' must be between -1 and 1")
            if key.partition(".")[0] in self.projection.catastrophes and not 0 <= value <= 1:
                raise ValueError(f"{place}: '{key}' must be from 0 to 1")

    def _check_catastrophes(self, cycle: LifeCycle) -> None:
        for key, catastrophe in self.projection.catastrophes.items():
            place = f"projection.catastrophes.{key}"
            if key in (*self.rates, *self.axes):
                raise ValueError(f"{place}: a rate or an axis has the same name")
            for change in catastrophe.change:
                if change.how in ("add", "remove"):
                    raise ValueError(f"{place}: a catastrophe takes 'remove_share', and not a number of individuals")
                change.check_against(self, cycle, place)


@cache
def able_to_ask(*kinds: type[Analysis]) -> type[Study]:
    """A Study whose `analyses` has a key for each of these. This layer knows none of them."""
    keys: dict[str, Any] = {kind.key: (kind | None, Field(None, description=kind.__doc__)) for kind in kinds}
    analyses = create_model("Analyses", __base__=Analyses, __doc__=Analyses.__doc__, **keys)
    analyses.kinds = kinds
    asking = Field(analyses(), description=Analyses.__doc__)
    return create_model("Study", __base__=Study, __doc__=Study.__doc__, analyses=(analyses, asking))


def restore_study(content: dict[str, Any], kinds: Iterable[type[Analysis]]) -> Study:
    return able_to_ask(*kinds).model_validate(content)


def read_study(path: Path, kind: type[Study]) -> Study:
    """Read and validate a study and all its variants. Paths in it become absolute."""
    content = read_yaml(path)
    if not isinstance(content, dict):
        raise InputError(f"{path}: not a study file: it should hold keys such as 'name' and 'rates'")
    if isinstance(version := content.get("format_version"), int) and version > 1:
        raise InputError(f"{path}: format_version {version} is newer than this release reads; upgrade vitalaxes")
    if todo := list(_left_to_do({key: value for key, value in content.items() if key not in LABELS}, "")):
        raise InputError("\n".join(f"{path}: {line}" for line in todo))
    study = validated(kind, content, path)
    variants = {name: study.variant(name, path) for name in study.variants}
    if idle := idle_keys(study, variants):
        raise InputError("\n".join(f"{path}: {line}" for line in idle))
    for name, changes in study.variants.items():
        tables = variants[name].data
        if "variants" in changes or (tables and study.data and _sources(tables) != _sources(study.data)):
            raise InputError(f"{path}: variants.{name}: a variant has no variants or data files of its own")
    named = {key: table.file for key, table in (study.data.tables if study.data else {}).items() if table.file}
    files = {key: {"file": str((path.parent / Path(file).expanduser()).resolve())} for key, file in named.items()}
    return validated(kind, merged(content, {"data": {"tables": files}}), path) if files else study


def _left_to_do(content: Any, place: str) -> Iterator[str]:
    """The choices that `init` left to the user."""
    if isinstance(content, str) and (content == "TODO" or content.startswith("TODO: ")):
        yield f"{place}: {content}"
    elif isinstance(content, dict | list):
        for key, value in content.items() if isinstance(content, dict) else enumerate(content):
            yield from _left_to_do(value, f"{place}.{key}".lstrip("."))


def _sources(data: Data) -> tuple[str | None, dict[str, str | None]]:
    return data.dataset, {key: table.file for key, table in data.tables.items()}
