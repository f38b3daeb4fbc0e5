"""The rates of an integrated model, and the forms that they can take."""

from dataclasses import dataclass, field

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.spec.integrated import DensityForm, ImmigrationForm, Integrated

KINDS = ("survival", "productivity")
LARGEST_RICKER = 1.5


def class_rates(spec: Integrated) -> dict[str, list[str]]:
    """The survival of each class from nestlings up, and the productivity of each age."""
    ages = range(1, spec.ages + 1)
    breeders = [f"survival_{age}" if spec.survival_by_age else "adult_survival" for age in ages]
    return {
        "survival": ["juvenile_survival" if spec.productivity.stage == "fledglings" else breeders[0], *breeders],
        "productivity": [f"productivity_{age}" if spec.productivity.age else "productivity" for age in ages],
    }


def rate_names(spec: Integrated) -> dict[str, list[str]]:
    return {kind: list(dict.fromkeys(names)) for kind, names in class_rates(spec).items()}


@dataclass(frozen=True)
class Form:
    """Equations 1 to 4 of Gamelon et al. (2017). `none` has climate but no density."""

    density: DensityForm
    climate_by_age: bool = False
    density_by_age: bool = False

    def maps(self, rates: int) -> dict[str, Floats]:
        """(rate, free coefficient) for the climate and density slopes, and for the constant k."""
        by_age = {"climate": self.climate_by_age, "density": self.density_by_age, "k": self.density.endswith("by_age")}
        absent = {"climate": False, "density": self.density == "none", "k": self.density in ("none", "additive")}
        return {
            key: np.zeros((rates, 0)) if absent[key] else np.eye(rates) if own else np.ones((rates, 1))
            for key, own in by_age.items()
        }

    @property
    def constant(self) -> str:
        return "holt" if self.density.startswith("beverton") else "ricker"

    def largest_constant(self, climate: Floats) -> float:
        """Beverton-Holt divides by 1 + k x climate, which must stay above zero."""
        return 0.95 / np.abs(climate).max() if self.constant == "holt" else LARGEST_RICKER


@dataclass(frozen=True)
class Structure:
    """With no forms, the yearly rates only vary at random."""

    climate: str | None = None
    forms: dict[str, Form] = field(default_factory=dict)
    immigration: ImmigrationForm = "none"
