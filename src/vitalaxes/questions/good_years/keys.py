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

    def check(self, study: Study, cycle: LifeCycle) -> None:
        if not study.varying or cycle.regulated:
            raise ValueError("analyses.good_years: needs fitted year effects, and no density dependence")
