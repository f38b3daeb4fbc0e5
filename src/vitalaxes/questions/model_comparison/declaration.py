from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred
from vitalaxes.questions.model_comparison.keys import check

with deferred():
    from vitalaxes.questions.model_comparison import answer, computation, figures

MODEL_COMPARISON = Plot(
    "model_comparison",
    figures.model_comparison,
    ["model_comparison"],
    "How well each model predicts a year that it has not seen, with one standard error of the difference.",
)


def jobs(plan: StudyPlan) -> Jobs:
    counts, names = plan.counts.cross_validation, [name for name in plan.study.cross_validate if name in plan.fitted]
    files = {name: plan.file(f"cross_validation/{name}.csv") for name in names}
    for name, file in files.items():
        score = call(computation.score_years, data=plan.data_of(name), counts=counts)
        stan, seed = plan.stan(plan.fitted[name].kind, sampling=counts.sampling), plan.seed("cross_validation", name)
        yield plan.job(f"cross_validation_{name}", score, [file], plan.fits(name), records=True, stan=stan, seed=seed)
    if files:
        tables = plan.tables("cross_validation", "model_comparison")
        yield plan.job("model_comparison", call(computation.compare), tables, list(files.values()), local=True)


QUESTION = Question(
    "model_comparison",
    jobs,
    [MODEL_COMPARISON],
    answer.answer,
    shown=["model_comparison"],
    check=check,
    title="Which model predicts best?",
    method="Models were compared by leave-one-year-out cross-validation, with Pareto-smoothed importance sampling "
    "and refits where that failed (Vehtari et al. 2017).",
)
