"""What all analyses share. The keys of each are in the folder of its question."""

from collections.abc import Collection, Iterable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, PositiveInt, model_validator

from vitalaxes.errors import suggest
from vitalaxes.spec.base import Name, Strict
from vitalaxes.spec.changes import Catastrophe
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.weather import Climate

if TYPE_CHECKING:
    from vitalaxes.spec.study import Study


def _ordered(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError("give the smaller number first")
    return span


MAIN = "main"
Estimate = Literal["posterior", "mean", "median", "rescaled_mean"]
Selection = Literal["parameter", "kernel"]
Span = Annotated[tuple[PositiveInt, PositiveInt], AfterValidator(_ordered)]
Level = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) is int else v, json_schema_input_type=str | int)]
NEW = "new"


class Covariates(Strict):
    """A table of yearly covariates, for a projection to meet in place of any that were fitted."""

    table: Name
    """It has a row for each year, and a column for each covariate that it supplies."""
    in_order: bool = False
    """Go through the years in order: a forecast from the last census on, and past years from the first, again and
    again. Otherwise they are resampled."""
    anomalies: bool | None = None
    """Whether its columns hold departures from the recorded means, and not the values as measured. It is needed only
    where the values leave that open."""


class Projection(Strict):
    """How a fit is turned into projected years."""

    estimate: Estimate = "posterior"
    """Posterior draws, or one point. `rescaled_mean` multiplies loadings by the SD of the fitted axis."""
    selection: Selection = "parameter"
    """Draw new year effects from their distribution, or resample the fitted years."""
    year_weights: Literal["uncertain", "equal"] = "uncertain"
    """Where posterior draws resample the fitted years: whether each draw gives them weights of its own, so that
    intervals allow for which years happened to be seen."""
    path: Literal["fast", "plain"] = "fast"
    """`plain` builds every year's kernel in full. It gives the same numbers, slowly."""
    at: dict[Name, Level] = {}
    """Project only the places with these levels, as in `{habitat: forest}`. The level `new` of a random effect is one
    that was never visited. By default all places, each by its share of the records."""
    covariates: Covariates | None = None
    """Take covariates from a table."""
    catastrophes: dict[Name, Catastrophe] = {}
    """Rare bad years, on top of those that were fitted."""


class Case(Strict):
    """Another way to run an analysis, set beside the study's own."""

    variant: Name = MAIN
    """The fit and life cycle to use."""
    estimate: Estimate | None = None
    """In place of `projection.estimate`."""
    selection: Selection | None = None
    """In place of `projection.selection`."""
    values: dict[str, float] = {}
    """Constants or parameters to set."""
    at: dict[Name, Level] | None = None
    """In place of `projection.at`."""
    years: Annotated[tuple[int, int], AfterValidator(_ordered)] | None = None
    """Resample only the fitted years from the first to the last of these. A year is that in which a step begins."""


class Analysis(Strict):
    key: ClassVar[str]  # under `analyses`
    any_step: ClassVar[bool] = False  # it allows for censuses that are several years apart
    searches: ClassVar[bool] = False  # it takes long whatever the counts, so `check` tries only a projection
    has_horizon: ClassVar[bool] = False  # it counts years from now, so a trend can act
    fits_its_own_records: ClassVar[bool] = False  # which it simulates, so the keys of a fit act with no data

    compare: list[Case] = []
    """Further cases to run, with the same random years."""
    for_each: list[Name] = []
    """Factors or columns of random effects. The study's own case is also run at each of their levels."""

    @classmethod
    def completed(cls, own: dict[str, Any], asked: dict[str, Any]) -> dict[str, Any]:
        """Its keys as they were written, with any that it takes from the other analyses that are `asked`."""
        return own

    @property
    def cases(self) -> list[Case]:
        return [Case(), *self.compare]

    def for_one_case(self) -> dict[str, Any]:
        """Its keys, without those that name further cases."""
        return self.model_dump(mode="json") | {"compare": [], "for_each": []}

    @property
    def reads_records(self) -> bool:
        return bool(self.other_climates) or any(case.years for case in self.cases)

    @property
    def spans(self) -> list[Span]:
        """The intervals between disturbances that it asks about."""
        return []

    @property
    def other_climates(self) -> dict[str, Climate]:
        """The weather that it projects under, besides the observed."""
        return {}

    @property
    def labels(self) -> dict[str, str]:
        """Keywords for the study's figures."""
        return {}

    def check(self, study: "Study", cycle: LifeCycle) -> None:
        """Raise a ValueError if it does not suit the study."""

    def idle_keys(self, study: "Study") -> Iterator[tuple[str, str]]:
        """Those of its keys that would change nothing if they were set, each with the reason."""
        for index, case in enumerate(self.compare):
            if case.estimate and not study.variant(case.variant).fitted:
                yield f"compare.{index}.estimate", "no rate is fitted"

    def require(self, place: str, kind: str, names: Iterable[str], known: Collection[str]) -> None:
        for name in names:
            if name not in known:
                raise ValueError(f"analyses.{self.key}{place}: no {kind} '{name}'; {suggest(name, known)}")

    def require_disturbance(self, cycle: LifeCycle) -> None:
        if cycle.disturbance is None:
            raise ValueError(f"analyses.{self.key}: needs life_cycle.disturbance")


class LongRunAnalysis(Analysis):
    interval: Span | None = None
    """Shortest and longest time between disturbances; needed where the life cycle has one."""

    @property
    def spans(self) -> list[Span]:
        return [self.interval] if self.interval else []

    def check(self, study: "Study", cycle: LifeCycle) -> None:
        if (self.interval is None) != (cycle.disturbance is None):
            raise ValueError(f"analyses.{self.key}: give 'interval' when, and only when, there is a disturbance")


class Analyses(Strict):
    """The analyses to run."""

    kinds: ClassVar[tuple[type[Analysis], ...]] = ()  # `study.able_to_ask` adds a key for each

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        written = [kind for kind in cls.kinds if isinstance(content.get(kind.key), dict)]
        return content | {kind.key: kind.completed(content[kind.key], content) for kind in written}

    @property
    def asked(self) -> list[Analysis]:
        return [analysis for _, analysis in self if analysis]


AnyAnalysis = TypeVar("AnyAnalysis", bound=Analysis)
