"""Its records, jobs and figures."""

from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.question import Plot
from vitalaxes.published.study import Dataset, Published
from vitalaxes.questions.trust.declaration import CENSUS_CHECK
from vitalaxes.questions.vital_rates.declaration import (
    PARAMETERS,
    PREDICTIVE_CHECKS,
    RATES,
    RESIDUAL_COVARIANCES,
    VARIANCE_SHARES,
)

if TYPE_CHECKING:
    from vitalaxes.published.carduus import figures, findings, standin
    from vitalaxes.questions.invasion import figures as invasion_figures
else:
    figures, findings, standin = deferred(__package__, "figures", "findings", "standin")
    (invasion_figures,) = deferred("vitalaxes.questions", "invasion.figures")

RECORDS = Dataset("carduus", ["rosettes"], "The records of Rees et al. (2006) are not public.", standin=standin.standin)
FIGURES = [
    PARAMETERS.shown_as("fig_2_3", "Posterior of the four-rate factor model."),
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
        options={
            "case": "split",
            "by": "quality.mean",
            "quantities": {
                "threshold_size": "ESS threshold flowering size (log area)",
                "germination": "ESS germination probability",
            },
        },
    ),
    Plot(
        "ess_assumptions",
        invasion_figures.sensitivity,
        ["invasion"],
        "The ESS from the printed and assumed values (lines), and with each assumed value halved or doubled. Bars "
        "are two Monte Carlo errors.",
        options={
            "case": "assumptions",
            "by": "quality.mean",
            "quantities": {
                "threshold_size": "ESS threshold flowering size (log area)",
                "germination": "ESS germination probability",
            },
        },
    ),
    RESIDUAL_COVARIANCES.shown_as(
        "fig_2_S1",
        "Covariance of residual year effects in the factor model, and in separate mixed models with no axis.",
        variants=["main", "independent"],
    ),
    RATES.shown_as("fig_2_S2"),
    Plot(
        "fig_2_S3",
        invasion_figures.landscapes,
        ["invasion_fitness"],
        "Fitness of invaders, with the ESS (black) resident. Seed mortality is 0.2.",
        options={"case": "landscapes", "by": "quality.mean"},
    ),
    PARAMETERS.shown_as(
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
    VARIANCE_SHARES,
    PREDICTIVE_CHECKS,
    CENSUS_CHECK,
]
# The thesis projects no posterior draws, so their number stays as at `standard`.
STUDY = Published(
    "carduus", figures=FIGURES, answer=findings.findings, dataset=RECORDS, thesis_counts={"invasion": {"draws": 100}}
)
