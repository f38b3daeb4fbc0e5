"""Its records, jobs and figures."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import Job, call
from vitalaxes.jobs.question import Plot
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.published.study import Dataset, Published
from vitalaxes.questions.life_history.keys import LifeHistory
from vitalaxes.questions.smooths.declaration import SMOOTH_CURVES
from vitalaxes.questions.trust.declaration import CENSUS_CHECK

if TYPE_CHECKING:
    from vitalaxes.published.soay_hgam import figures, findings, records, tables
else:
    figures, findings, records, tables = deferred(__package__, "figures", "findings", "records", "tables")

RECORDS = Dataset(
    "soay_ewes",
    ["ewes", "lambs", "counts"],
    "Field records of the St Kilda Soay Sheep Project, as published with Ellner, Childs and Rees (2016).",
    files=["soay-ipmbook/Soay_data.rda"],
    tidy=records.from_field,
    standin=records.standin,
    recipe="soay_hgam",
)
THESIS_TABLES = [f"table_4_{number}" for number in (1, 2, 3, 4)]
FIGURES = [
    Plot(
        "rolph_fig_4_2",
        figures.structure,
        ["stable_sizes"],
        "The size distribution through resampled years, as its mean and one SD either side.",
    ),
    Plot(
        "rolph_fig_4_3",
        figures.ages,
        ["age_curves"],
        "Survivorship and fecundity of cohorts of lambs. Lines are means, and bands cover the runs of years.",
    ),
    Plot(
        "rolph_fig_4_4",
        figures.elasticities,
        ["sensitivity"],
        "Elasticity of stochastic growth to each vital rate at each size.",
        options={"measure": "elasticity"},
    ),
    Plot(
        "rolph_fig_4_5",
        figures.elasticities,
        ["sensitivity"],
        "Elasticity of stochastic growth to each rate's SD between years.",
        options={"measure": "elasticity_to_sd"},
    ),
    Plot(
        "rolph_fig_S4_1",
        figures.yearly_curves,
        ["yearly_curves", "stable_sizes"],
        "Each year's vital rates with all sheep in one state. Lines fade where the stable population is thin.",
        options={"states": ["all"]},
    ),
    Plot(
        "rolph_fig_S4_2",
        figures.yearly_curves,
        ["yearly_curves", "stable_sizes"],
        "The same with lambs and ewes apart.",
        options={"states": ["lamb", "ewe"]},
    ),
    Plot(
        "rolph_fig_S4_3",
        figures.curve_differences,
        ["yearly_curves", "stable_sizes"],
        "How far each year's line lies from its curve. Sizes are in kg, and the other rates are chances or numbers.",
    ),
    Plot(
        "rolph_fig_S4_4",
        figures.yearly_growth,
        ["yearly_growth"],
        "Growth through the fitted years in their order, beside that of the counts. A stand-in has no counts.",
    ),
    Plot(
        "rolph_fig_S4_5",
        figures.by_birth_size,
        ["by_birth_size"],
        "Survival to four ages, by a lamb's mass.",
        options={"measure": "survivorship", "label": "Share alive"},
    ),
    Plot(
        "rolph_fig_S4_6",
        figures.by_birth_size,
        ["by_birth_size"],
        "Fecundity at four ages, by a lamb's mass.",
        options={"measure": "fecundity", "label": "Female lambs per survivor"},
    ),
    Plot(
        "rolph_fig_S4_7",
        figures.by_birth_size,
        ["by_birth_size"],
        "Variance of lifespan, by a lamb's mass.",
        options={"measure": "lifespan_variance", "label": "Variance of lifespan (years²)"},
    ),
    Plot(
        "rolph_fig_S4_8",
        figures.by_birth_size,
        ["by_birth_size"],
        "The chance of breeding at least once, by a lamb's mass.",
        options={"measure": "chance_of_breeding", "label": "Chance of ever breeding"},
    ),
    Plot(
        "rolph_fig_S4_9",
        figures.elasticities,
        ["sensitivity"],
        "Elasticity of stochastic growth to each rate's mean over the years.",
        options={"measure": "elasticity_to_mean"},
    ),
    Plot(
        "rolph_fig_S4_10",
        figures.elasticities,
        ["sensitivity"],
        "Sensitivity of log stochastic growth to each vital rate at each size.",
        options={"measure": "sensitivity"},
    ),
    SMOOTH_CURVES,
    CENSUS_CHECK,
]


def jobs(plan: StudyPlan) -> Iterator[Job]:
    needs = plan.tables("smooth_choices", "life_history", "growth")
    yield plan.job("tables", call(tables.tables), plan.tables(*THESIS_TABLES), needs)
    made = plan.tables("yearly_curves", "yearly_growth", "by_birth_size")
    study = plan.excerpt(LifeHistory, variants=plan.variants)
    yield plan.job("supplement", call(tables.supplement), made, plan.fits(*plan.fitted), study=study, records=True)


STUDY = Published("soay_hgam", jobs, figures=FIGURES, answer=findings.findings, shown=THESIS_TABLES, dataset=RECORDS)
