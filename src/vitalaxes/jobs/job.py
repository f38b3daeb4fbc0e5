"""The description of one job. The Snakemake rules, their script and `vitalaxes.api` all work from it.

It holds all that the result depends on and nothing else, so reruns are exact.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Concatenate, Literal, ParamSpec, get_type_hints

from pydantic import Field, JsonValue, TypeAdapter
from pydantic_core import to_jsonable_python

from vitalaxes.jobs.deferred import load, reference
from vitalaxes.results import Stamp
from vitalaxes.spec.base import Strict
from vitalaxes.spec.config import Sampling, Stan

if TYPE_CHECKING:
    from vitalaxes.jobs.inputs import Inputs, Results

Keywords = ParamSpec("Keywords")
Rule = Literal["records", "fit", "question", "figure", "provenance", "summary", "report"]


class Call(Strict):
    """A function and its keywords, as JSON."""

    function: str
    keywords: dict[str, JsonValue]
    references: list[str]  # the function, and any among the keywords

    def arguments(self) -> dict[str, Any]:
        """The keywords, with the types that the function declares."""
        types = get_type_hints(load(self.function), include_extras=True)
        return {key: TypeAdapter(types[key]).validate_python(value) for key, value in self.keywords.items()}


def call(
    function: Callable[Concatenate["Inputs", Keywords], "Results"], /, *_: Keywords.args, **keywords: Keywords.kwargs
) -> Call:
    """mypy checks the keywords against the function."""
    references = [reference(function)]

    def named(argument: Callable[..., Any]) -> str:
        references.append(reference(argument))
        return references[-1]

    return Call(function=references[0], keywords=to_jsonable_python(keywords, fallback=named), references=references)


class Excerpt(Strict):
    """The part of a study that a job looks at."""

    content: dict[str, JsonValue]
    analyses: list[str]  # references to the classes of their keys


class StanRun(Strict):
    sampling: Sampling
    stan: Stan  # with `auto` settled
    engine: str  # with its version: another gives other draws
    kinds: list[str]  # of the fits that it may make with Stan, whose programs it needs


class Job(Strict):
    rule: Rule
    name: str
    call: Call
    makes: list[str]
    needs: list[str] = []  # files that other jobs of the study make
    records: dict[str, str] = {}  # files of records by table, and under `DATASET` a public data set's folder
    checksums: dict[str, str] = {}  # of those among them that no job makes, as they were when the run was planned
    study: Excerpt | None = None
    seed: int = 0
    stamp: Stamp = Stamp("field", "thesis")  # the default adds no warning
    stan: StanRun | None = None
    local: bool = Field(False, exclude=True)  # too short to be worth a cluster's queue

    @property
    def environment(self) -> str:
        """Its file in envs/."""
        if self.stan:
            return "fit"
        return "project" if self.rule in ("records", "question") else "plot"


Jobs = Iterable[Job]
DATASET = "public data set"  # no table can have this name
