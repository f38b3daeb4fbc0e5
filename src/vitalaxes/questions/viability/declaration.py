from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, deferred
from vitalaxes.questions.viability.keys import Viability

with deferred():
    from vitalaxes.questions.viability import answer, computation, figures

RISK_OVER_TIME = Plot(
    "risk_over_time",
    figures.over_time,
    ["viability_over_time"],
    "The chance of having fallen below the threshold by each year. With posterior draws, the line is the mean over "
    "them, and the band holds 95% of them; otherwise the band is the Monte Carlo error.",
)
FUTURE_NUMBERS = Plot(
    "future_numbers",
    figures.future_numbers,
    ["viability_fan", "viability"],
    "Any counts so far, and the numbers to come. An open mark may be of a sample, or of other plots than the last.",
)
RISK_BY_INTERVAL = Plot(
    "risk_by_interval",
    figures.by_interval,
    ["viability"],
    "Risk and mean smallest population against the interval between disturbances, with 95% intervals.",
    when=lambda study: (spec := study.asks(Viability)) and spec.intervals,
)


def jobs(plan: StudyPlan) -> Jobs:
    tables = ["viability", "viability_over_time", "viability_fan", "viability_mesh"]
    yield from plan.analysis(Viability, computation.viability, plan.counts.viability, *tables)


QUESTION = Question(
    "viability",
    jobs,
    [FUTURE_NUMBERS, RISK_OVER_TIME, RISK_BY_INTERVAL],
    answer.answer,
    Viability,
    title="What is the risk of losing it?",
    method="The risk is the share of simulated futures in which the total is below the threshold at some census "
    "(Morris and Doak 2002).",
)
