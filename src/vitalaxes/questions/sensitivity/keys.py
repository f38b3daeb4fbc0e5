from vitalaxes.spec.analyses import LongRunAnalysis
from vitalaxes.spec.life_cycle import LifeCycle
from vitalaxes.spec.study import Study


class Sensitivity(LongRunAnalysis):
    """Stochastic sensitivities and elasticities of each rate, at each size, to its mean and to its SD."""

    key = "sensitivity"
    any_step = True

    def check(self, study: Study, cycle: LifeCycle) -> None:
        super().check(study, cycle)
        if cycle.regulated:
            raise ValueError("analyses.sensitivity: needs a life cycle with no density dependence")
