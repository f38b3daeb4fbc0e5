from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred

with deferred():
    from vitalaxes.questions.smooths import answer, computation, figures

SMOOTH_CURVES = Plot(
    "smooth_curves",
    figures.curves,
    ["smooth_curves"],
    "Each rate at an average site, in an average year, with other variables at their medians. The observed means are "
    "over all individuals; larger points have more.",
)
WEATHER_CURVES = Plot(
    "weather_curves",
    figures.weather_curves,
    ["weather_curves", "smooth_fits"],
    "Effect of the weather at each step of its window.",
)


def jobs(plan: StudyPlan) -> Jobs:
    study = plan.study
    if not study.fitted or study.kind != "smooths":
        return
    every_rate = [rate for variant in plan.fitted.values() for rate in variant.fitted.values()]
    exists = {
        "smooth_fits": True,
        "smooth_choices": any(rate.weather_choices or rate.yearly_curves for rate in every_rate),
        "smooth_curves": any(set(rate.smooth) - set(study.windows) for rate in study.fitted.values()),
        "weather_curves": any(set(rate.splines) & set(study.windows) for rate in study.fitted.values()),
    }
    tables = plan.tables(*filter(exists.get, exists))
    yield plan.job("smooths", call(computation.describe_fits), tables, plan.fits(*plan.fitted))


FIGURES = [SMOOTH_CURVES, WEATHER_CURVES]
QUESTION = Question(
    "smooths", jobs, FIGURES, answer.answer, shown=["smooth_fits", "smooth_choices"], title="What shapes the rates?"
)
