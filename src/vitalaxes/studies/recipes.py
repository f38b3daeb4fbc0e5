"""The parameters from which stand-in records are simulated."""

from pathlib import Path
from typing import Any

from vitalaxes.locations import RESOURCES
from vitalaxes.spec.base import read_yaml


def recipe_file(name: str) -> Path:
    return RESOURCES / "standin" / f"{name}.yaml"


def read_recipe(name: str) -> dict[str, Any]:
    return read_yaml(recipe_file(name))
