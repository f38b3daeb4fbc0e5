"""The workflow's configuration: settings of a run, as opposed to those of a study."""

from typing import Any, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from vitalaxes.spec.base import Strict, merged


class Sampling(Strict):
    """Counts for one Stan fit."""

    chains: int = Field(4, ge=2)
    """Number of chains."""
    warmup: PositiveInt = 250
    """Warm-up iterations of each chain."""
    draws: int = Field(1000, ge=10)
    """Draws kept from each chain."""
    acceptance: float | None = Field(None, ge=0.6, lt=1)
    """Target acceptance of the first attempt. By default 0.95, and 0.9 for the structure `axes`."""
    attempts: int = Field(4, ge=1, le=6)
    """Tries, each longer or with smaller steps, before a fit is declared not converged."""


class Runs(Strict):
    """Counts for one projection."""

    draws: PositiveInt = 400
    """Posterior draws projected."""
    trajectories: int = Field(16, ge=2)
    """Independent trajectories for each draw."""
    point_trajectories: int = Field(256, ge=2)
    """Independent trajectories for a point estimate."""
    years: PositiveInt = 300
    """Years of each trajectory that count."""
    burn_in: int = Field(60, ge=0)
    """Years dropped before those."""
    widening: float = Field(0, ge=0, lt=1)
    """Of `projection` alone. Long-run growth takes fewer years, where their noise then widens its posterior interval by
    no more than about this share. It is 0 where you set `years` without it."""


class SimulationCounts(Strict):
    """Counts for a simulation study."""

    replicates: int = Field(10, ge=2)
    """True models of each kind. Raising it reuses those already done."""
    calibration_replicates: int = Field(200, ge=2)
    """Fits for the target `simulation_calibration`."""
    years: PositiveInt = 300
    """Years of the individual-based run from which data sets are taken."""
    burn_in: int = Field(100, ge=0)
    """Years dropped before those."""
    sampling: Sampling = Sampling(chains=2, warmup=200, draws=1200, acceptance=0.85, attempts=6)
    """Each fit."""
    projection: Runs = Runs(draws=300, point_trajectories=4096, years=250, burn_in=40, widening=0.01)
    """Each projection."""


class CrossValidation(Strict):
    """Counts for leave-one-year-out cross-validation."""

    draws: int = Field(2000, ge=50)
    """Posterior draws at which each year's likelihood is integrated."""
    sampling: Sampling = Sampling(chains=2, warmup=200, draws=1000, acceptance=0.85, attempts=6)
    """Each refit."""
    most_refits: int = Field(100, ge=0)
    """A cap on refits, worst years first. If it is reached, the scores are marked as not converged."""
    refit_all: bool = False
    """Refit without every year, and not just those where importance sampling fails."""
    mc_error: float | None = Field(None, gt=0)
    """Go on fitting, up to the cap on refits, until the Monte Carlo error of the elpd is this small."""


class Replicates(Strict):
    """Counts for the simulations within published studies."""

    weather_signals: PositiveInt = 10
    """Data sets for each length and noise in the comparison of REML and GCV."""
    life_histories: int = Field(1000, ge=40)
    """Life histories kept from each run of the Metropolis sampler."""
    metropolis_steps: int = Field(4000, ge=16)
    """Steps of each of its four chains, repeated up to 60 times until they have converged."""
    bootstraps: int = Field(1000, ge=10)
    """Resamples of the COMPADRE subset."""


class Counts(Strict):
    """Everything that a scale sets. The defaults are those of `standard`."""

    sampling: Sampling = Sampling()
    """Stan fits."""
    projection: Runs = Runs(widening=0.01)
    """Projections."""
    cross_validation: CrossValidation = CrossValidation()
    """Leave-one-year-out cross-validation."""
    dynamics: Runs = Runs(draws=200, point_trajectories=1000, years=100_000, burn_in=1000)
    """Draws for the bifurcation, trajectories under rising variance, and years for each spectrum."""
    invasion: Runs = Runs(draws=100, trajectories=8, point_trajectories=16, years=400, burn_in=100)
    """Each run of a resident or an invader."""
    viability: Runs = Runs(draws=200, point_trajectories=1000)
    """Each scenario of extinction risk. The horizon is the study's own. Each draw gets further batches of trajectories,
    up to `point_trajectories`, while their noise would widen the interval."""
    actions: Runs = Runs(draws=200, point_trajectories=1000, years=120, burn_in=60)
    """Each action, as for `viability`. The years are those of long-run growth."""
    comparison: Runs = Runs(draws=200, years=120, burn_in=60)
    """Each of the projections that split a difference in growth."""
    sensitivity: Runs = Runs(draws=60, trajectories=8, point_trajectories=32, years=150, burn_in=30)
    """Elasticities, life history and good years. The first also drop as many years as the burn-in at the end."""
    replicates: Replicates = Replicates()
    """The simulations within published studies."""
    simulation: SimulationCounts = SimulationCounts()
    """Simulation studies."""


SCALES: dict[str, dict[str, Any]] = {
    "smoke": {
        "viability": {"draws": 4, "trajectories": 4, "point_trajectories": 16, "burn_in": 10},
        "actions": {"draws": 4, "trajectories": 4, "point_trajectories": 8, "years": 90, "burn_in": 30},
        "comparison": {"draws": 4, "trajectories": 4, "point_trajectories": 8, "years": 90, "burn_in": 30},
        "sensitivity": {"draws": 3, "trajectories": 2, "point_trajectories": 2, "years": 12, "burn_in": 6},
        "replicates": {"weather_signals": 1, "life_histories": 48, "metropolis_steps": 16, "bootstraps": 10},
        "dynamics": {"draws": 4, "point_trajectories": 16, "years": 500, "burn_in": 50},
        "cross_validation": {"draws": 200, "most_refits": 1, "sampling": {"warmup": 50, "draws": 50, "attempts": 1}},
        "invasion": {"draws": 4, "trajectories": 2, "point_trajectories": 2, "years": 40, "burn_in": 20},
        "simulation": {
            **{"replicates": 2, "calibration_replicates": 20, "years": 50, "burn_in": 20},
            "sampling": {"warmup": 40, "draws": 20, "attempts": 1},
            "projection": {"draws": 8, "point_trajectories": 16, "years": 50, "burn_in": 20},
        },
        "sampling": {"chains": 2, "warmup": 150, "draws": 100, "attempts": 1},
        "projection": {"draws": 8, "trajectories": 4, "point_trajectories": 8, "years": 90, "burn_in": 30},
    },
    "standard": {},
    "thesis": {
        "viability": {"draws": 1000},
        "actions": {"draws": 1000, "years": 500, "burn_in": 200},
        "comparison": {"draws": 1000, "years": 500, "burn_in": 200},
        "sensitivity": {"draws": 200, "years": 300, "burn_in": 60},
        "replicates": {"metropolis_steps": 44_000},
        "dynamics": {"draws": 1000},
        "cross_validation": {"draws": 6000, "refit_all": True, "sampling": {"draws": 3000}},
        "invasion": {"draws": 500, "years": 5000, "burn_in": 500},
        "simulation": {
            **{"replicates": 100, "calibration_replicates": 1000, "years": 8000, "burn_in": 2000},
            "projection": {"draws": 1000, "years": 500},  # up to 8,000 years for each draw, as 16 trajectories
        },
        "sampling": {"warmup": 2000, "draws": 15000},
        "projection": {"draws": 1000, "trajectories": 100, "point_trajectories": 1000, "years": 800, "burn_in": 200},
    },
}


class Stan(Strict):
    """How Stan is run."""

    engine: Literal["auto", "cmdstan", "embedded"] = "auto"
    """`auto` is CmdStan under `--sdm conda`, in the rule's own environment, and the embedded engine elsewhere."""
    likelihood: Literal["compressed", "exact"] = "compressed"
    """`exact` keeps a row for each individual, in place of the checked Gauss rule."""


class Config(Strict):
    """Settings of a run."""

    scale: Literal["smoke", "standard", "thesis"] = "standard"
    """Sets counts, never methods. `smoke` is for tests; `thesis` allows at least the counts of each study's paper."""
    seed: int = Field(1, ge=0)
    """The root of every seed."""
    data: Literal["auto", "field", "standin"] = "auto"
    """`auto` takes field data where it can be had, and otherwise simulated records, labelled so."""
    data_mirror: str | None = None
    """A folder laid out as `<dataset>/<file>`. The default is `VITALAXES_DATA`."""
    data_url: str | None = None
    """Download from `<data_url>/<dataset>/<file>`, not upstream. The default is `VITALAXES_DATA_URL`."""
    study: str | None = None
    """A study file to run in place of the published studies."""
    stan: Stan = Stan()
    """How Stan is run."""
    counts: Counts = Counts()
    """Overrides single counts of the scale."""

    @model_validator(mode="after")
    def _apply_scale(self) -> Self:
        own = self.counts.model_dump(exclude_unset=True)
        for runs in (own.get("projection", {}), own.get("simulation", {}).get("projection", {})):
            if "years" in runs:
                runs.setdefault("widening", 0)
        counts = merged(merged(Counts().model_dump(), SCALES[self.scale]), own)
        object.__setattr__(self, "counts", Counts.model_validate(counts))
        return self
