"""One vital rate, as a study file describes it."""

import re
from collections.abc import Iterable
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from vitalaxes.spec.base import Expression, Name, Strict
from vitalaxes.spec.expression import Expr, literal, name, parse

SIZE = "size"
# What a rate with `follows` is fitted to: the logs of the parents' output against its usual level, and of the year's
# crop against what parents of those sizes usually bear.
CROWDING, CROP, COMPENSATION = "crowding", "crop", "compensation"
PARENTS = "parents"
NEXT_SIZE = "next_size"
COUNT_FAMILIES = ("poisson", "poisson_lognormal", "negative_binomial")
TRANSLATED_FAMILIES = ("gaussian", "student_t", "johnson_su")  # the predictor moves them, and leaves their shape
SIZE_FAMILIES = (*TRANSLATED_FAMILIES, "lognormal", "gamma", "observed")
SPREAD_NAMES = {"gaussian": "sd", "lognormal": "sd", "poisson_lognormal": "sd", "negative_binomial": "dispersion"}
SHAPE_PARTS = {"student_t": ("log_sd", "log_df"), "johnson_su": ("log_sd", "skew", "log_tau"), "gamma": ("log_sd",)}
RESERVED_TERMS = {"intercept", "sd", "dispersion", "year_sd", "loading", "mean"}


Knots = Annotated[int, Field(ge=3, le=40)]
Form = Literal["lines", "G", "GS", "GI", "S", "I"]
Discrete = Literal["bernoulli", "binomial", "poisson", "poisson_lognormal", "negative_binomial"]
Continuous = Literal["gaussian", "student_t", "johnson_su", "lognormal", "gamma", "observed"]


class Grouping(NamedTuple):
    """A random effect on the intercept, with a level for each combination of these columns, and of years if yearly."""

    columns: tuple[str, ...]
    yearly: bool

    @classmethod
    def read(cls, text: str) -> "Grouping":
        parts = [part.strip() for part in text.split(":")]
        columns = tuple(part for part in parts if part != "year")
        if not columns or not all(map(str.isidentifier, columns)) or len(set(parts)) < len(parts):
            raise ValueError(f"random: cannot read '{text}': write a column, as in plot, site:plot or site:year")
        return cls(columns, "year" in parts)

    @property
    def name(self) -> str:
        return "_".join([*self.columns, *["year"] * self.yearly])


def named_terms(terms: list[str]) -> dict[str, Expr]:
    """Each term under the name that its coefficient takes: `size^2` is `size_2`."""
    named = {re.sub(r"\W+", "_", text).strip("_"): parse(text) for text in terms}
    if len(named) < len(terms):
        raise ValueError(f"two of the terms {terms} are the same, or differ only in punctuation")
    for key, term in named.items():
        if key in RESERVED_TERMS or not term.names() or any(node.op == "total" for node in term.walk()):
            raise ValueError(f"'{key}' cannot be a term: use size and covariates")
        if any(node.op == "literal" and isinstance(node.value, str) for node in term.walk()):
            raise ValueError(f"the term '{key}' compares text: list the column under 'factors', and name it alone")
    return named


class Rate(Strict):
    """One vital rate: a regression on size and covariates, with an intercept that varies by year."""

    family: Literal[Discrete, Continuous]
    """Distribution of the response. The link is logit for a probability; log for a count, `lognormal` and `gamma`; and
    identity for the rest. `observed` is the recorded or given values themselves, with no terms or year effect."""
    terms: list[Expression] = []
    """Predictors besides the intercept, in `size`, covariates and factors."""
    log_sd: list[Expression] = []
    """For a size: predictors of the log of its SD, besides an intercept."""
    skew: list[Expression] = []
    """Family `johnson_su`: predictors of its skew, besides an intercept."""
    random: list[str] = []
    """Columns whose levels each shift the intercept, such as `site`, `site:plot` and `site:year`."""
    year_slopes: list[Expression] | dict[Expression, float] = []
    """Terms whose slope varies between years. The lines turn about the term's mean, or about the value given."""
    response: Name | None = None
    """Column to fit. Without one the rate is not fitted, and takes its values from `given`."""
    trials: Name | None = None
    """Column with the number of trials of a binomial rate, or the exposure of a Poisson one, such as parents."""
    follows: Name | None = None
    """For yearly sums of recruits: the rate whose counts are their `trials`, or `parents` if those are individuals. It
    is then estimated how closely recruits follow that output, and any rate can have the term `crowding`. Otherwise
    they are in proportion to it."""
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
    typical_year_sd: float | None = Field(None, gt=0)
    """The prior mean of its total SD between years, on the link scale. By default 0.5 for a probability, 0.75 for a
    count, and a fifth of the SD of a size."""
    axis_share: float | None = Field(None, gt=0, lt=1)
    """An informative prior: the share of the year variance, drivers aside, that the one axis explains.
    The loading is then positive."""

    smooth: dict[Name, Knots] = {}
    """`size` or covariates that act through a spline, each with its knots. With `reml` and `gcv`, windows too.
    Not under `structure: axes`."""
    shrink: bool = False
    """Methods `reml` and `gcv`: use the shrinkage form of the splines, which can remove a whole curve."""
    weather_choices: dict[Name, Knots] = {}
    """Windows to try as further smooths. The one, or pair, that best predicts a left-out year is used, or none."""
    sparse: bool = False
    """Methods `reml` and `gcv`: years with no record of this rate are resampled too, with no year effect. With
    `yearly_curves`, they take the curve of all years pooled."""
    yearly_curves: list[Form] = []
    """Ways for the response to size to differ between years: a line a year, or the forms of Pedersen et al. (2019).
    The one with the lowest AIC is used."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if both := set(named_terms(self.terms)) & set(self.splines):
            raise ValueError(f"'{min(both)}' is both a term and a smooth")
        if self.yearly_curves and (SIZE not in self.smooth or self.weather_choices):
            raise ValueError("yearly_curves needs a smooth of size, and no weather_choices")
        if self.splines and not self.response:
            raise ValueError("a smooth rate needs a response to fit")
        exposed = self.family == "poisson" and not self.zero_truncated
        if self.response and not exposed and (self.family == "binomial") != (self.trials is not None):
            raise ValueError("a binomial rate needs 'trials', and no other family takes it but an untruncated poisson")
        if self.follows and not (exposed and self.trials and self.response):
            raise ValueError("'follows' is for recruits: a poisson rate with a response and 'trials'")
        if self.follows and (self.uses_size or {CROWDING, CROP, COMPENSATION} & set(named_terms(self.terms))):
            raise ValueError(f"a rate with 'follows' has no size, and gets the terms {CROWDING} and {CROP} by itself")
        if self.zero_truncated and self.family not in COUNT_FAMILIES:
            raise ValueError(f"only counts can be zero_truncated ({', '.join(COUNT_FAMILIES)})")
        return self

    @model_validator(mode="after")
    def _check_shape_and_groups(self) -> Self:
        if self.log_sd and self.family not in SIZE_FAMILIES:
            raise ValueError(f"log_sd is for the families of sizes ({', '.join(SIZE_FAMILIES[:-1])})")
        if self.skew and self.family != "johnson_su":
            raise ValueError("skew needs 'family: johnson_su'")
        if self.family == "observed" and (self.variables or self.random or (self.year_effect and self.response)):
            raise ValueError("the family 'observed' takes no terms, and with a response needs 'year_effect: false'")
        if (self.random or self.year_slopes) and not self.response:
            raise ValueError("random and year_slopes need a response to fit; a given slope takes RATE.TERM.year_sd")
        if unknown := [key for key in self.pivots if key not in named_terms(self.terms) and key not in self.smooth]:
            raise ValueError(f"year_slopes: '{unknown[0]}' is not one of the terms")
        if self.varies_within_years and not self.year_effect:
            raise ValueError("year_slopes, and random effects by year, need 'year_effect: true'")
        names = [*(f"{group.name}{ending}" for group in self.groupings for ending in ("", "_sd")), *self.design]
        names += [*self.smooth, *self.shape, "year_sd"]
        if twice := [key for key in names if names.count(key) > 1]:
            raise ValueError(f"'{twice[0]}' names two parts of the rate")
        return self

    @property
    def shape(self) -> dict[str, dict[str, Expr]]:
        """The terms of each further predictor, which together set the spread, skew and tails."""
        parts = SHAPE_PARTS.get(self.family, ("log_sd",) if self.log_sd else ())
        terms = {"log_sd": self.log_sd, "skew": self.skew}
        return {part: {"intercept": literal(1.0), **named_terms(terms.get(part, []))} for part in parts}

    @property
    def groupings(self) -> list[Grouping]:
        return list(map(Grouping.read, self.random))

    @property
    def pivots(self) -> dict[str, float | None]:
        """For each slope that varies between years. None stands for the term's mean."""
        given = self.year_slopes if isinstance(self.year_slopes, dict) else dict.fromkeys(self.year_slopes)
        return dict(zip(named_terms(list(given)), given.values(), strict=True))

    @property
    def varies_within_years(self) -> bool:
        """Whether a year has more effects than the one on the intercept."""
        return bool(self.year_slopes) or any(group.yearly for group in self.groupings)

    @property
    def is_size(self) -> bool:
        return self.family in SIZE_FAMILIES

    @property
    def variables(self) -> set[str]:
        """All that its terms and smooths name."""
        terms = [term for part in (self.design, *self.shape.values()) for term in part.values()]
        return {key for term in terms for key in term.names()} | set(self.smooth)

    @property
    def design(self) -> dict[str, Expr]:
        return {"intercept": literal(1.0), **named_terms(self.terms), **self.recruitment_terms}

    @property
    def recruitment_terms(self) -> dict[str, Expr]:
        """Those that `follows` adds. Their coefficients lie from 0 to 1."""
        terms = {COMPENSATION: name(CROWDING) * -1.0} if self.follows else {}
        return terms | ({CROP: name(CROP)} if self.follows not in (None, PARENTS) else {})

    def table_among(self, tables: Iterable[str]) -> str:
        return self.table or next(iter(tables))

    @property
    def uses_size(self) -> bool:
        return SIZE in self.variables

    @property
    def splines(self) -> dict[str, int]:
        """The knots of every smooth that the rate may have."""
        return self.weather_choices | self.smooth

    @property
    def spread(self) -> str | None:
        """Name of the family's second parameter, where that is one number."""
        return None if self.log_sd else SPREAD_NAMES.get(self.family)
