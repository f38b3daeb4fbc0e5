from vitalaxes.jobs.question import Plot, deferred
from vitalaxes.published.study import Dataset, Published
from vitalaxes.questions.trust.declaration import CENSUS_CHECK
from vitalaxes.questions.vital_rates import declaration as vital_rates

with deferred():
    from vitalaxes.published.carduus import figures, findings, standin
    from vitalaxes.questions.invasion import figures as invasion_figures

RECORDS = Dataset("carduus", ["rosettes"], "The records of Rees et al. (2006) are not public.", standin=standin.standin)
QUANTITIES = {"threshold_size": "ESS threshold flowering size (log area)", "germination": "ESS germination probability"}
FIGURES = [
    vital_rates.PARAMETERS.shown_as("fig_2_3", "Posterior of the four-rate factor model."),
    Plot(
        "fig_2_4",
        figures.changing_environments,
        ["invasion"],
        "The joint ESS as the mean (a, b) and SD (c, d) of quality change, from posterior means. Dotted lines are "
        "the fitted environment. Bands are two Monte Carlo errors. A triangle is a trait on its bound, and a "
        "cross is a search that found no stable strategy.",
    ),
    Plot(
        "ess_by_rate",
        invasion_figures.by_rate,
        ["invasion"],
        "The ESS when the mean of quality acts on all rates, and on each alone. Seed mortality is 0.2.",
        options={"case": "split", "by": "quality.mean"},
    ),
    Plot(
        "ess_assumptions",
        invasion_figures.sensitivity,
        ["invasion"],
        "The ESS from the printed and assumed values (lines), and with each assumed value halved or doubled. Bars "
        "are two Monte Carlo errors.",
        options={"case": "assumptions", "by": "quality.mean"},
    ),
    vital_rates.RESIDUAL_COVARIANCES.shown_as(
        "fig_2_S1",
        "Covariance of residual year effects in the factor model, and in separate mixed models with no axis.",
        variants=["main", "independent"],
    ),
    vital_rates.RATES.shown_as("fig_2_S2"),
    Plot(
        "fig_2_S3",
        invasion_figures.landscapes,
        ["invasion_fitness"],
        "Fitness of invaders, with the ESS (black) resident. Seed mortality is 0.2.",
        options={"case": "landscapes", "by": "quality.mean"},
    ),
    vital_rates.PARAMETERS.shown_as(
        "fig_2_S13",
        "Posterior with weak priors, and with the axis assumed to explain half of each rate's year variance.",
        variants=["main", "informative"],
    ),
    Plot(
        "fig_2_S15",
        figures.seed_mortality,
        ["invasion", "invasion_fitness"],
        "The joint ESS at each seed mortality, from posterior means, and the strategies that are nearly as fit.",
    ),
    vital_rates.VARIANCE_SHARES,
    vital_rates.PREDICTIVE_CHECKS,
    CENSUS_CHECK,
]
# The thesis projects no posterior draws, so their number stays as at `standard`.
STUDY = Published(
    "carduus",
    options={"quantities": QUANTITIES},
    figures=FIGURES,
    answer=findings.findings,
    dataset=RECORDS,
    thesis_counts={"invasion": {"draws": 100}},
    key_figure="fig_2_4",
)
