"""The keys of `analyses.growth`."""

from vitalaxes.spec.analyses import LongRunAnalysis


class Growth(LongRunAnalysis):
    """Long-run stochastic growth."""

    key = "growth"
