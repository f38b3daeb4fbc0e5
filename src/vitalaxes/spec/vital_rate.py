"""One vital rate, as a study file describes it."""

import re
from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vitalaxes.spec.base import Expression, Name, Strict
from vitalaxes.spec.expression import Expr, literal, parse

SIZE = "size"
COUNT_FAMILIES = ("poisson", "poisson_lognormal", "negative_binomial")
SPREAD_NAMES = {"gaussian": "sd", "poisson_lognormal": "sd", "negative_binomial": "dispersion"}
RESERVED_TERMS = {"intercept", "sd", "dispersion", "year_sd", "loading", "mean"}


Knots = Annotated[int, Field(ge=3, le=40)]
Form = Literal["lines", "G", "GS", "GI", "S", "I"]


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
    """Column with the number of trials of a binomial rate, or the exposure of a Poisson one, such as parents."""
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
    count, and a fifth of the SD of a gaussian response."""
    axis_share: float | None = Field(None, gt=0, lt=1)
    """An informative prior: the share of the year variance, drivers aside, that the one axis explains.
    The loading is then positive."""

    smooth: dict[Name, Knots] = {}
    """Methods `reml` and `gcv`: `size`, covariates or windows that act through a spline, each with its knots."""
    shrink: bool = False
    """Use the shrinkage form of the splines, which can remove a whole curve."""
    weather_choices: dict[Name, Knots] = {}
    """Windows to try as further smooths. The one, or pair, that best predicts a left-out year is used, or none."""
    sparse: bool = False
    """Methods `reml` and `gcv`: years with no record of this rate are resampled too, with the rate at its average."""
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
        if self.zero_truncated and self.family not in COUNT_FAMILIES:
            raise ValueError(f"only counts can be zero_truncated ({', '.join(COUNT_FAMILIES)})")
        return self

    @property
    def design(self) -> dict[str, Expr]:
        return {"intercept": literal(1.0), **named_terms(self.terms)}

    def table_among(self, tables: Iterable[str]) -> str:
        return self.table or next(iter(tables))

    @property
    def uses_size(self) -> bool:
        return SIZE in self.smooth or any(SIZE in term.names() for term in self.design.values())

    @property
    def splines(self) -> dict[str, int]:
        """The knots of every smooth that the rate may have."""
        return self.weather_choices | self.smooth

    @property
    def spread(self) -> str | None:
        """Name of the family's second parameter."""
        return SPREAD_NAMES.get(self.family)
