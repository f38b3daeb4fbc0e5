from vitalaxes.spec.analyses import LongRunAnalysis


class Growth(LongRunAnalysis):
    """Long-run stochastic growth. Where numbers affect the rates: growth at the present density, and the numbers at
    which the population would settle."""

    key = "growth"
    any_step = True
