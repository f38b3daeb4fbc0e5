"""Its records, jobs and figures."""

from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.published.study import SIX_THOUSAND_DRAWS, Dataset, Published
from vitalaxes.questions.integrated.declaration import (
    CLIMATE_SERIES,
    DENSITY_CURVES,
    FORECAST,
    HINDCAST,
    STRENGTHS,
    YEARLY_NUMBERS,
    YEARLY_RATES,
)

if TYPE_CHECKING:
    from vitalaxes.published.dipper import findings, standin
else:
    findings, standin = deferred(__package__, "findings", "standin")

RECORDS = Dataset(
    "dipper",
    ["counts", "histories", "nests", "winters", "ensemble"],
    "The records of Gamelon et al. (2017) are not public.",
    standin=standin.standin,
)
FIGURES = [
    DENSITY_CURVES.shown_as("gamelon_fig_2", rates=["productivity_1", "survival_1", "immigrants"]),
    STRENGTHS.shown_as("gamelon_fig_3"),
    FORECAST.shown_as("gamelon_fig_4"),
    YEARLY_RATES.shown_as("gamelon_fig_S1"),
    DENSITY_CURVES.shown_as(
        "gamelon_fig_S2",
        rates=["productivity_2", "productivity_3", "productivity_4", "survival_2", "survival_3", "survival_4"],
    ),
    YEARLY_NUMBERS.shown_as("gamelon_fig_S3"),
    CLIMATE_SERIES.shown_as("gamelon_fig_S4"),
    HINDCAST.shown_as("gamelon_fig_S5"),
]
# The paper keeps 2,000 draws.
STUDY = Published(
    "dipper",
    figures=FIGURES,
    answer=findings.findings,
    shown=["hindcast_skill"],
    dataset=RECORDS,
    thesis_counts=SIX_THOUSAND_DRAWS,
)
