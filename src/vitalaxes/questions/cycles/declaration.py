from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred
from vitalaxes.questions.cycles.keys import Dynamics

with deferred():
    from vitalaxes.questions.cycles import answer, computation, counts, figures

CYCLES = Plot(
    "cycles",
    figures.cycles,
    ["observed_numbers", "observed_wavelet", "dynamics_series"],
    "The counts and their wavelet power, detrended. Dashed lines enclose p < 0.05 against white noise, and the faded "
    "edges are the cone of influence. Below are simulated series.",
)
STEADY_STATES = Plot(
    "steady_states",
    figures.steady_states,
    ["one_step", "dynamics_steady"],
    "(a) Numbers predicted from the year before, with that year's fitted axes. (b, c) Steady states without noise, "
    "from posterior medians. Two points above one value are a two-year cycle.",
)
RISING_VARIANCE = Plot(
    "rising_variance",
    figures.rising_variance,
    ["dynamics_variance"],
    "Mean and coefficient of variation of numbers as the SD of the first axis rises over 500 years. A model without "
    "males has fewer animals in its total. Bands are two Monte Carlo errors.",
)
RISING_RATES = Plot(
    "rising_rates",
    figures.rising_rates,
    ["dynamics_rates"],
    "Rates over the simulated populations as the SD of the first axis rises.",
    when=lambda study: (spec := study.asks(Dynamics)) and spec.rates,
)
SPECTRA = Plot(
    "spectra",
    figures.spectra,
    ["dynamics_spectra"],
    "Mean wavelet power of long simulated series, with noise in the first axis only.",
)


def jobs(plan: StudyPlan) -> Jobs:
    runs = plan.counts.dynamics
    parts = [f"dynamics_{part}" for part in ("steady", "bifurcation", "series", "spectra", "variance", "rates")]
    yield from plan.analysis(Dynamics, computation.dynamics, runs, *parts)
    if plan.study.asks(Dynamics) and plan.fitted and plan.study.kind == "class_counts":
        made, needs = plan.tables("one_step", "observed_numbers", "observed_wavelet"), plan.fits(*plan.fitted)
        study, seed = plan.excerpt(Dynamics, variants=plan.variants), plan.seed("class_counts")
        yield plan.job("counted_cycles", call(counts.counted_cycles), made, needs, study=study, records=True, seed=seed)


FIGURES = [CYCLES, STEADY_STATES, RISING_VARIANCE, RISING_RATES, SPECTRA]
QUESTION = Question("cycles", jobs, FIGURES, answer.answer, Dynamics, title="Does the population cycle?")
