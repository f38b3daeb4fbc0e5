"""How vital rates vary together between years."""

from typing import Annotated, Literal

from pydantic import Field

from vitalaxes.spec.base import Expression, Name, Strict


class Axis(Strict):
    """A latent axis of environmental quality: its drivers plus standard normal noise."""

    rates: list[Name] | None = None
    """Rates that load on it. By default all that vary, except the anchors of earlier axes."""
    anchor: Name | None = None
    """The rate whose loading is positive; the first of `rates` by default."""
    drivers: list[Expression] = []
    """Yearly covariates that shift the mean of the axis. Under a structure with no axes, each of its rates has them as
    terms."""
    autocorrelation: Annotated[float, Field(gt=-1, lt=1)] | Literal["estimated"] | None = None
    """Between one census's noise and the next. Above 0, bad years come in runs. A number acts only in projections."""
    trend: float | None = None
    """A yearly change in its mean from now on, in `viability` and `actions`. The long run has none."""
    offset: Expression | None = None
    """Structure `axes`: a driver with coefficient 1. It gives the axis its units and sign, so its SD is estimated."""
    thresholds: list[Name] = []
    """Structure `axes`: rates that respond only to the part of the axis above a threshold of their own."""
    smooth: dict[Name, Annotated[int, Field(ge=3)]] = {}
    """Structure `axes`: windows whose effect is a smooth curve over the lags, each with its number of knots."""
    search: Name | None = None
    """Structure `axes`: a window within which one unknown run of lags acts."""

    @property
    def assumed(self) -> dict[str, float]:
        """What is said of the future, and is no part of the fit."""
        values = {"autocorrelation": self.autocorrelation, "trend": self.trend}
        return {key: value for key, value in values.items() if isinstance(value, float)}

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
    """Pairs of rates whose residuals are correlated beyond any axes. A rate can be in one pair."""
    residuals: list[Name] = []
    """Structure `axes`: rates that also have a year effect of their own."""
    correlated_axes: list[tuple[Name, Name]] = []
    """Structure `axes`: pairs of axes whose noise is correlated. An axis can be in one pair."""
    drift: bool = False
    """Let the average year change over the study, as far as the records show it, and project from where it now stands.
    Otherwise the years to come are like the average year past."""
    prior: Literal["total", "wide"] = "total"
    """The default prior. `total` is exponential on each rate's total SD between years, whatever its split among axes
    and residual. `wide` is a wide normal on each part, and needs 15 years or more to give a useful answer."""
    correlation_shape: float = Field(1.0, gt=0)
    """LKJ shape of the prior on correlations; 1 is uniform."""

    def driven_rates(self, varying: list[str]) -> dict[str, list[str]]:
        """Under a structure with no axes, the drivers of each `varying` rate: those of the axes that list it."""
        if self.structure in ("factor", "axes"):
            return {}
        axes = self.axes.values()
        return {
            rate: [term for axis in axes if rate in (axis.rates or varying) for term in axis.drivers]
            for rate in varying
        }

    def as_fitted(self) -> "YearEffects":
        axes = {key: axis.model_copy(update=dict.fromkeys(axis.assumed)) for key, axis in self.axes.items()}
        return self.model_copy(update={"axes": axes})
