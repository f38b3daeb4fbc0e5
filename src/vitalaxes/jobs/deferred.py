"""Name a function without importing its module, so that planning stays light.

A declaration imports its heavy modules under `TYPE_CHECKING`, where mypy, import-linter and editors follow them, and
otherwise binds the same names with `deferred`.
"""

from collections.abc import Callable
from importlib import import_module
from operator import attrgetter
from typing import Any

from pydantic import BeforeValidator


class Deferred:
    """A module, or a name within one, that is imported when it is called."""

    def __init__(self, module: str, path: str = "") -> None:
        self.__module__, self.__qualname__ = module, path

    def __getattr__(self, name: str) -> "Deferred":
        if name.startswith("_"):
            raise AttributeError(name)
        return Deferred(self.__module__, f"{self.__qualname__}.{name}".lstrip("."))

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return load(reference(self))(*arguments, **keywords)


def deferred(package: str, *modules: str) -> list[Deferred]:
    return [Deferred(f"{package}.{module}") for module in modules]


def reference(function: Callable[..., Any]) -> str:
    return f"{function.__module__}:{function.__qualname__}"


def load(reference: str) -> Any:
    module, path = reference.split(":")
    return attrgetter(path)(import_module(module))


# Marks an argument of a job that is itself a function.
LOADED = BeforeValidator(load)
