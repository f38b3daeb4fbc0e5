"""The questions that a study asks of its population model."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, PositiveFloat, PositiveInt, model_validator

from vitalaxes.spec.base import Expression, Name, Strict
from vitalaxes.spec.priors import PriorText


def _ordered(span: tuple[int, int]) -> tuple[int, int]:
    if span[0] > span[1]:
        raise ValueError("give the smaller number first")
    return span


MAIN = "main"
Estimate = Literal["posterior", "mean", "median", "rescaled_mean"]
Selection = Literal["parameter", "kernel"]
Span = Annotated[tuple[PositiveInt, PositiveInt], AfterValidator(_ordered)]


class Projection(Strict):
    """How a fit is turned into projected years."""

    estimate: Estimate = "posterior"
    """Posterior draws, or one point. `rescaled_mean` multiplies loadings by the SD of the fitted axis."""
    selection: Selection = "parameter"
    """Draw new year effects from their distribution, or resample the fitted years."""
    path: Literal["fast", "plain"] = "fast"
    """`plain` builds every year's kernel in full. It gives the same numbers, slowly."""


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


class Analysis(Strict):
    compare: list[Case] = []
    """Further cases to run, with the same random years."""

    @property
    def cases(self) -> list[Case]:
        return [Case(), *self.compare]


class Intervals(Analysis):
    """Stochastic growth under each constant interval between disturbances."""

    span: Span
    """The shortest and the longest interval."""


class Growth(Analysis):
    """Long-run stochastic growth."""

    interval: Span | None = None
    """Shortest and longest time between disturbances; needed where the life cycle has one."""


class Recovery(Analysis):
    """The years after one disturbance, with no further one."""

    years: PositiveInt
    """Length of the projection, with the year of the disturbance."""
    state: Name
    """The continuous state whose number and mean size are followed."""
    scenarios: dict[str, Annotated[list[float], Field(min_length=1)]] = {}
    """Values of constants or parameters; every combination is run."""


class Perturbation(Analysis):
    """Stochastic growth as one parameter is scaled, under random disturbance regimes."""

    parameter: str
    """The parameter or constant to scale."""
    factors: list[float] = Field(min_length=2)
    """What to multiply it by."""
    regimes: list[Span] = Field(min_length=1)
    """Shortest and longest interval of each regime; all intervals between are equally likely."""


class Simulation(Analysis):
    """Simulate records from the given values, and see how well fits recover stochastic growth."""

    lengths: list[Annotated[int, Field(ge=3)]] = Field(min_length=1)
    """Years of each data set."""
    individuals: Span
    """Fewest and most individuals recorded in a year."""
    population: PositiveInt = 500
    """The simulated population is resampled to this number every year."""
    structures: list[Literal["factor", "unstructured", "independent"]] = ["factor", "unstructured", "independent"]
    """The structures of year effects to fit."""
    random_correlations: bool = False
    """Give each replicate its own correlations between year effects, uniform over all valid matrices."""
    priors: dict[str, PriorText] = {}
    """Priors of the fits."""


class Trait(Strict):
    """A parameter or constant that evolves."""

    bounds: tuple[float, float]
    """The range searched. The model must still make sense 0.2% of the range beyond it."""
    logit: bool = False
    """Search on the logit scale, as suits a probability."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        lower, upper = self.bounds
        if lower >= upper or (self.logit and (lower <= 0 or upper >= 1)):
            raise ValueError("bounds must rise, and lie strictly between 0 and 1 on the logit scale")
        return self


class InvasionCase(Case):
    """A set of scenarios, each with its own stable strategy."""

    name: Name
    """Labels the rows."""
    grid: dict[str, Annotated[list[float], Field(min_length=1)]] = {}
    """Values of constants or parameters; every combination is run."""
    by_rate: bool = False
    """Also let an axis's mean in the grid act on each rate alone."""
    scale: list[str] = []
    """Also multiply each of these parameters in turn by each of `factors`."""
    factors: list[float] = [0.5, 2.0]
    """See `scale`."""
    fitness: Literal["profiles", "landscape"] | None = None
    """Also tabulate the fitness of invaders, along each trait or over all together."""


class Invasion(Growth):
    """The evolutionarily stable values of some parameters, in a density-dependent life cycle."""

    traits: dict[str, Trait] = Field(min_length=1, max_length=4)
    """The parameters or constants that evolve together."""
    measures: dict[Name, Expression] = {}
    """Expressions in parameter names, to report at the stable strategy."""
    mean_sizes: dict[Name, Expression] = {}
    """Groups whose mean size to report, each as rates times a continuous state."""
    compare: list[InvasionCase] = []  # type: ignore[assignment]
    """Further cases to run, with the same random years."""


class Dynamics(Analysis):
    """Steady states, cycles and the effect of rising variance, in a density-dependent model of discrete classes."""

    trend: Name
    """A life-cycle constant, such as time, that is held at one value after another."""
    span: tuple[int, int]
    """Its first and last value; steady states are found at every whole value between."""
    shown: list[float] = Field(min_length=1)
    """Its values for the simulated series and spectra."""
    groups: dict[Name, Expression] = {}
    """Sums of states to report, besides the total."""
    rates: list[Name] = []
    """Rates to follow as the variance rises."""


class Climate(Strict):
    """Weather to project under, in place of the observed."""

    table: Name
    """A table laid out as the observed weather is. It is centred on the observed means."""
    years: tuple[int, int]
    """The first and last year to use."""
    in_order: bool = False
    """Take the years one after another, as for a forecast, and not at random."""


class Viability(Analysis):
    """The risk that numbers fall below a threshold, and the smallest number reached."""

    years: int = Field(50, ge=1, le=1000)
    """The horizon."""
    numbers: list[PositiveFloat] = []
    """Totals at the start; the first is the main one. By default the sum of `life_cycle.start`. With no disturbance
    or density, they start in the long-run structure."""
    threshold: PositiveFloat = 1
    """Below this total, over all states, the population counts as extinct."""
    acceptable_risk: float = Field(0.05, gt=0, lt=1)
    """For the answer in the report."""
    intervals: list[Annotated[float, Field(ge=1, le=500)]] = []
    """Median years between disturbances. The intervals are Weibull, rounded up."""
    shapes: list[Annotated[float, Field(ge=0.5, le=200)]] = Field([64], min_length=1)
    """Weibull shapes; larger is more regular. The first is the main one, and the rest are run for the first case."""
    climates: dict[Name, Climate] = {}
    """By default the weather of the fitted years is resampled."""
    by_site: bool = False
    """Also run the first case for each site alone."""


class Sensitivity(Growth):
    """Stochastic sensitivities and elasticities of each rate, at each size, to its mean and to its SD."""


class AxisShift(Growth):
    """Stochastic growth as the mean or the SD of the first axis changes."""

    means: list[float] = Field([-1, -0.5, 0, 0.5, 1], min_length=2)
    """Shifts of the mean, in the axis's units."""
    sds: list[PositiveFloat] = Field([0.5, 0.75, 1, 1.5, 2], min_length=2)
    """Multiples of its SD."""


class LifeHistory(Analysis):
    """Life-history metrics, transient indices and lifespans, from the mean kernel of independent years."""

    breeding: list[Name] = []
    """The probabilities that stand for breeding. By default breeding is having offspring, whose number is Poisson."""
    start: dict[Name, float] = {}
    """Numbers in each state, for transients from a given start. Within a state, sizes are the stable ones."""


class Analyses(Strict):
    """The analyses to run."""

    growth: Growth | None = None
    """Long-run stochastic growth."""
    intervals: Intervals | None = None
    """Growth under each constant interval between disturbances."""
    recovery: Recovery | None = None
    """The years after one disturbance."""
    perturbation: Perturbation | None = None
    """Growth as one parameter is scaled."""
    simulation: Simulation | None = None
    """A simulation study of the given model."""
    invasion: Invasion | None = None
    """Evolutionarily stable strategies."""
    dynamics: Dynamics | None = None
    """Steady states and cycles."""
    viability: Viability | None = None
    """Extinction risk."""
    sensitivity: Sensitivity | None = None
    """Stochastic elasticities."""
    axis_shift: AxisShift | None = None
    """Growth as the first axis changes."""
    life_history: LifeHistory | None = None
    """Life history and transients."""
