from collections.abc import Iterator

from vitalaxes.spec.analyses import Analysis
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study


class GoodYears(Analysis):
    """How good each fitted year was, and which rates made it so."""

    key = "good_years"
    any_step = True

    @property
    def reads_records(self) -> bool:
        return True

    def idle_keys(self, study: Study) -> Iterator[tuple[str, str]]:
        for index in range(len(self.compare)):
            yield f"compare.{index}.selection", "good years are the fitted years themselves"

    def check(self, study: Study, cycle: LifeCycle) -> None:
        if not study.varying:
            raise ValueError("analyses.good_years: needs a fitted rate that varies between years")
