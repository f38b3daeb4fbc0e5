from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred
from vitalaxes.questions.hindcast.keys import Hindcast

with deferred():
    from vitalaxes.questions.hindcast import answer, computation, figures

HINDCAST = Plot(
    "hindcast",
    figures.hindcast,
    ["hindcast"],
    "The forecast of a fit that had not seen the last counts, beside those counts and a forecast of no change. The "
    "counts follow the plots that were visited in both of each two years.",
)


def jobs(plan: StudyPlan) -> Jobs:
    if spec := plan.study.asks(Hindcast):
        variants = [name for name in plan.fitted if name in {case.variant for case in spec.cases}]
        run, study = (
            call(computation.run_hindcasts, runs=plan.counts.viability),
            plan.excerpt(Hindcast, variants=variants),
        )
        stan = plan.stan(*(plan.variants[name].kind for name in variants))
        yield plan.job(
            Hindcast.key, run, plan.tables("hindcast"), plan.fits(*variants), study=study, records=True, stan=stan
        )


QUESTION = Question(
    "hindcast",
    jobs,
    [HINDCAST],
    answer.answer,
    Hindcast,
    title="How would its forecast have done?",
    method="The hindcast refits the model without the last censuses. Its forecast of their counts, and that of a "
    "random walk with no trend, are given the weighted interval score of log numbers (Bracher et al. 2021).",
)
