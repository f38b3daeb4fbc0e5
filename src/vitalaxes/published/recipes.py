"""The parameters from which stand-in records are simulated."""

from pathlib import Path
from typing import Any

from vitalaxes.locations import PUBLISHED
from vitalaxes.spec.base import read_yaml


def recipe_file(study: str) -> Path:
    return PUBLISHED / study / "standin.yaml"


def read_recipe(study: str) -> dict[str, Any]:
    return read_yaml(recipe_file(study))
