from vitalaxes.spec.analyses import LongRunAnalysis


class Sensitivity(LongRunAnalysis):
    """Stochastic sensitivities and elasticities of each rate, at each size, to its mean and to its SD."""

    key = "sensitivity"
    any_step = True
