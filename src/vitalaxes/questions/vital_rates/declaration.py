from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.rates import RateModel

with deferred():
    from vitalaxes.questions.vital_rates import answer, computation, figures, predictive_checks

PARAMETERS = Plot("parameters", figures.parameters, ["parameters"], "Posterior of each parameter.", folded=True)
RATES = Plot(
    "rates",
    figures.rates,
    ["rates"],
    "The fitted rates, from poor to good values of the first axis. Bands on the size curves are 50% intervals.",
    also=["predictive_checks"],
)
LAG_CURVES = Plot(
    "lag_curves",
    figures.lag_curves,
    ["lag_curves"],
    "Effect of the weather at each lag on its axis, as posterior means.",
)
AXES = Plot(
    "axes",
    figures.axes_by_year,
    ["axes"],
    "The latent axes through the years. The dashed line is the part that their drivers account for.",
)
VARIANCE_SHARES = Plot(
    "variance_shares",
    figures.variance_shares,
    ["variance_shares"],
    "How much of each rate's variation between years the latent axes explain.",
    folded=True,
)
RESIDUAL_COVARIANCES = Plot(
    "residual_covariances",
    figures.residual_covariances,
    ["residual_covariances"],
    "Covariance of the year effects that is left after any axes.",
    folded=True,
)
PREDICTIVE_CHECKS = Plot(
    "predictive_checks",
    figures.predictive_checks,
    ["predictive_checks"],
    "The records beside records simulated from the fit: by size class in the fitted years, and by year with new year "
    "effects.",
    folded=True,
)
SIZE_SHAPES = Plot(
    "size_shapes",
    figures.size_shapes,
    ["predictive_checks"],
    "The spread, skew and tails of next size about its fitted mean, beside those of records simulated from the fit. A "
    "normal distribution has skew 0 and tails 1.",
    when=lambda study: any(rate.is_size and rate.uses_size for rate in study.fitted.values()),
    folded=True,
)
PLACE_EFFECTS = Plot(
    "place_effects", figures.place_effects, ["place_effects"], "What each place adds to each rate.", folded=True
)
# For published studies, which name the endings.
BY_RATE = Plot(
    "by_rate", figures.parameter_groups, ["parameters"], "Parameters of one kind, for each rate.", folded=True
)


def fit_tables(model: RateModel, *, lagged: bool) -> list[str]:
    stan, joint = model.kind != "smooths", model.kind == "joint"
    exists = {
        "diagnostics": True,
        "rows": True,
        "parameters": stan,
        "priors": stan,
        "rates": joint,
        "place_effects": any(not group.yearly for rate in model.fitted.values() for group in rate.groupings),
        "axes": stan and model.axes,
        "variance_shares": joint and model.axes,
        "explained": model.kind == "class_counts",
        "lag_curves": lagged,
        "residual_covariances": joint and len(model.with_residual) > 1,
    }
    return list(filter(exists.get, exists))


def jobs(plan: StudyPlan) -> Jobs:
    if not plan.fitted:
        return
    tables = fit_tables(plan.study, lagged=any(variant.lag_drivers for variant in plan.fitted.values()))
    describe = call(computation.describe_fits, tables=tables)
    yield plan.job("describe", describe, plan.tables(*tables), plan.fits(*plan.fitted))
    if plan.study.kind != "smooths":
        check = call(predictive_checks.check_main_fit, data=plan.data_of(MAIN), draws=plan.counts.projection.draws)
        yield plan.job("predictive_checks", check, plan.tables("predictive_checks"), plan.fits(MAIN), records=True)


FIGURES = [PARAMETERS, RATES, LAG_CURVES, AXES, VARIANCE_SHARES, RESIDUAL_COVARIANCES, PREDICTIVE_CHECKS]
FIGURES += [SIZE_SHAPES, PLACE_EFFECTS]
QUESTION = Question(
    "vital_rates",
    jobs,
    FIGURES,
    answer.answer,
    shown=["diagnostics", "rows", "parameters"],
    title="How do the rates vary?",
)
