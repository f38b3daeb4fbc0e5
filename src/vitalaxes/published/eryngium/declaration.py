from vitalaxes.jobs.question import Jobs, Plot, StudyPlan, call, deferred
from vitalaxes.published.study import Dataset, Published
from vitalaxes.questions.intervals.declaration import PERSISTENCE
from vitalaxes.questions.intervals.keys import Intervals
from vitalaxes.questions.perturbation.keys import Perturbation
from vitalaxes.questions.recovery.declaration import RECOVERY
from vitalaxes.questions.recovery.keys import Recovery
from vitalaxes.questions.trust.declaration import CENSUS_CHECK
from vitalaxes.questions.vital_rates import declaration as vital_rates
from vitalaxes.spec.analyses import MAIN

with deferred():
    from vitalaxes.published.eryngium import chain_errors, figures, findings, records, tables
    from vitalaxes.questions.intervals import figures as intervals_figures

RECORDS = Dataset(
    "eryngium",
    ["plants", "censuses", "seedlings"],
    "Field records of Eryngium cuneifolium from Archbold Biological Station, Florida (Menges and Quintana-Ascencio "
    "2004), as published with Hindle et al. (2023).",
    files=["hindle-eryngium/DemographicData.rda", "hindle-eryngium/SeedlingSurvival.csv"],
    tidy=records.from_field,
    standin=records.standin,
)
FIGURES = [
    vital_rates.PARAMETERS.shown_as(
        "fig_2_5", "Posterior of the factor model, with time since fire as the driver of quality."
    ),
    Plot(
        "fig_2_6",
        figures.fire_management,
        ["chosen_scenario", "observed", "intervals", "perturbation"],
        "(a) Projected and observed growth of the rosettes after a fire. (b) Long-run growth under constant fire "
        "intervals. (c) Growth under two random regimes as the decline of quality after fire is scaled. (d) The "
        "same by the thesis's method, whose bands show only the spread between trajectories.",
    ),
    Plot(
        "viable_intervals",
        intervals_figures.interval_cases,
        ["intervals"],
        "How the viable intervals depend on the estimate, the intercept priors, the model of stems and seed "
        "mortality. Bands are two Monte Carlo errors.",
    ),
    vital_rates.AXES.shown_as(
        "fig_2_S4",
        "Quality in each year, and its fitted decline with time since fire (dashed).",
        against="time_since_fire",
        variants=["main", "density_dependent"],
    ),
    vital_rates.RESIDUAL_COVARIANCES.shown_as(
        "fig_2_S5",
        "Covariance of residual year effects without and with the correlation of flowering and stems, and in "
        "separate mixed models with no axis.",
        variants=["uncorrelated", "main", "independent"],
    ),
    Plot(
        "fig_2_S6",
        figures.rates_after_fire,
        ["rates_after_fire"],
        "Vital rates in an average year, by time since fire. Bands on the size curves are 50% intervals.",
    ),
    Plot(
        "fig_2_S7",
        figures.fertility_records,
        ["fertility_records"],
        "Flower heads per stem (seeds per stem are not public) and seedling survival, for each site and year. "
        "Larger points rest on more plants. The line is the seedling survival that the model uses.",
    ),
    Plot(
        "fig_2_S8",
        figures.quality_over_a_cycle,
        ["quality_cycle"],
        "Distribution of quality with a fire every 22 years.",
    ),
    RECOVERY.shown_as(
        "fig_2_S9",
        "Rosettes after a fire in the twelve fertility scenarios, and in four populations. Means, with 50% bands.",
        measure="scaled_number",
    ),
    RECOVERY.shown_as(
        "fig_2_S10",
        "Growth of the rosette population after a fire, in the same scenarios. Means, with 50% bands.",
        measure="growth_rate",
    ),
    RECOVERY.shown_as(
        "fig_2_S11",
        "Mean rosette size after a fire, in the same scenarios. Means, with 50% bands.",
        measure="mean_size",
    ),
    Plot(
        "fig_2_S12",
        figures.seedling_sizes,
        ["observed", "parameters"],
        "Mean seedling size in each site and year, and the model's recruit size with its 95% interval.",
    ),
    vital_rates.PARAMETERS.shown_as(
        "fig_2_S14",
        "Posterior with weak priors, and with the axis assumed to explain half of each rate's year variance.",
        variants=["density_dependent", "informative"],
    ),
    vital_rates.PARAMETERS.shown_as(
        "fig_2_S16",
        "Posterior with and without the number of recruits as a fifth rate.",
        variants=["density_dependent", "main"],
    ),
    PERSISTENCE,
    vital_rates.VARIANCE_SHARES,
    vital_rates.PREDICTIVE_CHECKS,
    CENSUS_CHECK,
]


def jobs(plan: StudyPlan) -> Jobs:
    made = plan.tables("observed", "chosen_scenario", "scenario_scores", "rates_after_fire", "fertility_records")
    made += plan.tables("quality_cycle", "yearly_decline")
    needs = plan.fits(MAIN, "density_dependent") + plan.tables("recovery")
    study = plan.excerpt(Recovery, variants=plan.variants)
    yield plan.job("tables", call(tables.tables), made, needs, study=study, records=True)
    errors = call(chain_errors.chain_errors, runs=plan.counts.projection)
    made = plan.tables("intervals_chain_error", "threshold_chain_error")
    study = plan.excerpt(Intervals, Perturbation, variants=plan.variants)
    yield plan.job("chain_errors", errors, made, plan.fits(MAIN), study=study)


# The thesis's 100 populations are of one estimate. Each draw gets the 10,000 years of the simulation study, and more.
STUDY = Published(
    "eryngium",
    jobs,
    FIGURES,
    findings.findings,
    shown=["intervals_viable", "yearly_decline", "scenario_scores"],
    dataset=RECORDS,
    thesis_counts={"projection": {"trajectories": 16}},
    key_figure="persistence",
)
