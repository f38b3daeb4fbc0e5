from collections.abc import Iterator

from pydantic import Field

from vitalaxes.spec.analyses import Analysis
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study


class Hindcast(Analysis):
    """Refit without the last censuses, and set that forecast beside their counts and beside "no change"."""

    key = "hindcast"
    any_step = True
    searches = True

    censuses: int = Field(5, ge=1, le=50)
    """The most that are left out. More than half of the steps, and at least four, are always kept."""

    def idle_keys(self, study: Study) -> Iterator[tuple[str, str]]:
        keys = [f"compare.{index}.{key}" for index in range(len(self.compare)) for key in ("at", "years")]
        for key in ("for_each", *keys):
            yield key, "a hindcast is of the counts of all places, from all the earlier years"

    def check(self, study: Study, cycle: LifeCycle) -> None:
        if not study.fitted:
            raise ValueError("analyses.hindcast: needs rates that are fitted to records")
