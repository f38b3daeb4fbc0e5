from vitalaxes.spec.analyses import LongRunAnalysis


class Growth(LongRunAnalysis):
    """Long-run stochastic growth."""

    key = "growth"
    any_step = True
