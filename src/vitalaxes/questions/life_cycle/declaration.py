from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred
from vitalaxes.spec.analyses import MAIN

with deferred():
    from vitalaxes.questions.life_cycle import answer, computation, figures

LIFE_CYCLE = Plot(
    "life_cycle",
    figures.life_cycle,
    ["life_cycle"],
    "The life cycle. An arrow's number is about how many take that route, for each individual at its start, from one "
    "census to the next. Those are plain means over the years, and so a little above what gives long-run growth.",
)
KERNEL = Plot(
    "kernel",
    figures.kernel,
    ["kernel"],
    "The kernel: what one individual, of the size or state along the bottom, gives at the next census. It is the mean "
    "over good and bad years, at the best estimates.",
)


def jobs(plan: StudyPlan) -> Jobs:
    study, made, needs = plan.study, plan.tables("life_cycle", "kernel"), plan.fits(MAIN)
    if study.integrated:
        yield plan.job("life_cycle", call(computation.of_integrated), made, needs, study=plan.excerpt())
    elif study.life_cycle and (not study.fitted or (MAIN in plan.fitted and plan.has_records)):
        excerpt, reads = plan.excerpt_with_environments(), study.projection.covariates is not None
        describe = call(computation.of_life_cycle)
        yield plan.job("life_cycle", describe, made, needs * bool(study.fitted), study=excerpt, records=reads)


QUESTION = Question("life_cycle", jobs, [LIFE_CYCLE, KERNEL], answer.answer, title="How is the life cycle modelled?")
