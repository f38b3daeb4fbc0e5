"""Priors as they are written in a study file."""

import re
from fnmatch import fnmatchcase
from typing import Annotated, NamedTuple

from pydantic import AfterValidator


class Prior(NamedTuple):
    """normal(mean, sd), uniform(lower, upper), lognormal(mean of log, sd of log), beta(a, b) or, by default,
    exponential(mean)."""

    kind: str
    first: float
    second: float = 0.0

    @property
    def symmetric(self) -> bool:
        """Whether flipping the parameter's sign leaves the density as it is."""
        if self.kind == "uniform":
            return self.first == -self.second
        return self.kind == "normal" and self.first == 0

    @property
    def folds(self) -> bool:
        """Whether, on positive values, this is half of a symmetric prior."""
        return self.symmetric or (self.kind == "uniform" and self.first == 0)

    def __str__(self) -> str:
        if self.kind == "exponential":
            return f"exponential(mean {self.first:.4g})"
        return f"{self.kind}({self.first:.4g}, {self.second:.4g})"


def parse_prior(text: str) -> Prior:
    number = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
    match = re.fullmatch(rf"\s*(normal|uniform|lognormal|beta)\s*\({number},{number}\)\s*", text)
    if not match:
        forms = "normal(mean, sd), uniform(lower, upper), lognormal(mean, sd) or beta(a, b)"
        raise ValueError(f"cannot read the prior '{text}': write {forms}")
    prior = Prior(match[1], float(match[2]), float(match[3]))
    if prior.second <= (prior.first if prior.kind == "uniform" else 0) or (prior.kind == "beta" and prior.first <= 0):
        raise ValueError(f"the prior '{text}' has no width")
    return prior


def parse_stored_prior(text: str) -> Prior:
    """As a fit records it, to four digits."""
    kind, _, numbers = text.removesuffix(")").partition("(")
    return Prior(kind, *map(float, numbers.removeprefix("mean ").split(",")))


def _checked(text: str) -> str:
    parse_prior(text)
    return text


PriorText = Annotated[str, AfterValidator(_checked)]


def find_prior(priors: dict[str, str], parameter: str) -> Prior | None:
    """The prior written for a parameter. Its own name beats a pattern; a longer pattern beats a shorter."""
    keys = [key for key in priors if fnmatchcase(parameter, key)]
    if not keys:
        return None
    return parse_prior(priors[max(keys, key=lambda key: (key == parameter, len(key), key))])
