from functools import partial

from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred
from vitalaxes.spec.analyses import MAIN

with deferred():
    from vitalaxes.questions.integrated import answer, computation, figures, projections

OF_FREE_RATES = ["integrated_diagnostics", "integrated_records", "integrated_parameters"]
OF_CHOSEN_FORMS = ["density_forms", "joint_diagnostics", "joint_parameters"]
OUTLOOK = Plot(
    "outlook", figures.outlook, ["yearly_numbers", "forecast"], "The breeding females so far, and the numbers to come."
)
YEARLY_NUMBERS = Plot(
    "yearly_numbers", figures.yearly_numbers, ["yearly_numbers"], "Breeding females in each year, by age and origin."
)
YEARLY_RATES = Plot(
    "yearly_rates",
    figures.yearly_rates,
    ["yearly_rates"],
    "Apparent survival, and young for each mother, in each year. A number in a rate's name is the age.",
)
DENSITY_CURVES = Plot(
    "density_curves",
    figures.density_curves,
    ["density_curves"],
    "Rates against density, from cold years to mild. Solid lines are the joint fit, and dotted ones the best model "
    "with no interaction. Points are the yearly estimates, coloured by their climate.",
)
STRENGTHS = Plot(
    "strengths",
    figures.strengths,
    ["strengths"],
    "The strength of density dependence and of climate, at the equilibrium of each constant climate.",
)
HINDCAST = Plot(
    "hindcast",
    figures.projection,
    ["hindcast"],
    "Numbers projected from the second year with the recorded climate alone, beside those estimated.",
)
FORECAST = Plot(
    "forecast",
    figures.projection,
    ["forecast"],
    "The forecast. Its bands hold parameter, environmental and demographic uncertainty.",
)
CLIMATE_SERIES = Plot(
    "climate_series",
    figures.climate,
    ["climate_series"],
    "The standardised climate of the records, and of any ensemble.",
)


def jobs(plan: StudyPlan) -> Jobs:
    if not (spec := plan.study.integrated):
        return
    main, joint, runs = plan.fits(MAIN), plan.fits("joint"), plan.counts.viability
    job = partial(plan.job, study=plan.excerpt(), records=True)
    fit = partial(job, stan=plan.stan("integrated"))
    yield fit(MAIN, call(computation.fit_free_rates), main, seed=plan.seed("integrated_fit"))
    tables = [*OF_FREE_RATES, "past_growth", "yearly_rates", "yearly_numbers"]
    yield job("describe_main", call(computation.describe_fit), plan.tables(*tables), main)
    if spec.climate:
        yield fit("joint", call(computation.fit_chosen_forms), joint, main, seed=plan.seed("integrated_forms"))
        yield job("describe_joint", call(computation.describe_fit), plan.tables(*OF_CHOSEN_FORMS), main + joint)
        tables = ["hindcast", "hindcast_skill", "forecast", "strengths", "density_curves", "climate_series"]
        yield job("integrated_climate", call(projections.with_climate, runs=runs), plan.tables(*tables), main + joint)
    else:
        yield job("integrated_forecast", call(projections.forecast, runs=runs), plan.tables("forecast"), main)


FIGURES = [OUTLOOK, YEARLY_NUMBERS, YEARLY_RATES, DENSITY_CURVES, STRENGTHS, HINDCAST, FORECAST, CLIMATE_SERIES]
QUESTION = Question(
    "integrated",
    jobs,
    FIGURES,
    answer.answer,
    shown=OF_FREE_RATES + OF_CHOSEN_FORMS,
    title="What keeps the population going?",
)
