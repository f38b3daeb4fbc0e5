"""Name a function without importing its module, so that planning stays light."""

import builtins
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from operator import attrgetter
from threading import get_ident
from types import SimpleNamespace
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


@contextmanager
def deferred() -> Iterator[None]:
    """Within it, `from vitalaxes.package import module` binds a `Deferred`. mypy and editors see a plain import."""
    real, thread = builtins.__import__, get_ident()

    def stand_in(name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        if get_ident() != thread or not name.startswith("vitalaxes"):
            return real(name, globals, locals, fromlist, level)
        return SimpleNamespace(**{module: Deferred(f"{name}.{module}") for module in fromlist})

    builtins.__import__ = stand_in
    try:
        yield
    finally:
        builtins.__import__ = real


def reference(function: Callable[..., Any]) -> str:
    return f"{function.__module__}:{function.__qualname__}"


def load(reference: str) -> Any:
    module, path = reference.split(":")
    return attrgetter(path)(import_module(module))


# Marks an argument of a job that is itself a function.
LOADED = BeforeValidator(load)
