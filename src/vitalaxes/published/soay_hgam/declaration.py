from vitalaxes.jobs.question import Jobs, Plot, StudyPlan, call, deferred
from vitalaxes.published.study import Dataset, Published
from vitalaxes.questions.life_history.keys import LifeHistory
from vitalaxes.questions.smooths.declaration import SMOOTH_CURVES
from vitalaxes.questions.trust.declaration import CENSUS_CHECK

with deferred():
    from vitalaxes.published.soay_hgam import figures, findings, records, tables, thesis_way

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
YEARLY_CURVES = Plot(
    "yearly_curves",
    figures.yearly_curves,
    ["yearly_curves", "stable_sizes"],
    "Each year's vital rates with all sheep in one state. Lines fade where the stable population is thin.",
)


def _by_size(name: str, measure: str, caption: str) -> Plot:
    return Plot(name, figures.elasticities, ["sensitivity"], caption, options={"measure": measure})


def _by_birth_size(name: str, measure: str, label: str, subject: str) -> Plot:
    options = {"measure": measure, "label": label}
    return Plot(name, figures.by_birth_size, ["by_birth_size"], f"{subject}, by a lamb's mass.", options=options)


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
    _by_size("rolph_fig_4_4", "elasticity", "Elasticity of stochastic growth to each vital rate at each size."),
    _by_size("rolph_fig_4_5", "elasticity_to_sd", "Elasticity of stochastic growth to each rate's SD between years."),
    YEARLY_CURVES.shown_as("rolph_fig_S4_1", states=["all"]),
    YEARLY_CURVES.shown_as("rolph_fig_S4_2", "The same with lambs and ewes apart.", states=["lamb", "ewe"]),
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
    _by_birth_size("rolph_fig_S4_5", "survivorship", "Share alive", "Survival to four ages"),
    _by_birth_size("rolph_fig_S4_6", "fecundity", "Female lambs per survivor", "Fecundity at four ages"),
    _by_birth_size("rolph_fig_S4_7", "lifespan_variance", "Variance of lifespan (years²)", "Variance of lifespan"),
    _by_birth_size(
        "rolph_fig_S4_8", "chance_of_breeding", "Chance of ever breeding", "The chance of breeding at least once"
    ),
    _by_size(
        "rolph_fig_S4_9", "elasticity_to_mean", "Elasticity of stochastic growth to each rate's mean over the years."
    ),
    _by_size("rolph_fig_S4_10", "sensitivity", "Sensitivity of log stochastic growth to each vital rate at each size."),
    SMOOTH_CURVES,
    CENSUS_CHECK,
]


def jobs(plan: StudyPlan) -> Jobs:
    needs = plan.tables("smooth_choices", "life_history", "growth")
    yield plan.job("tables", call(tables.tables), plan.tables(*THESIS_TABLES), needs)
    made = plan.tables("yearly_curves", "yearly_growth", "by_birth_size")
    study = plan.excerpt(LifeHistory, variants=plan.variants)
    yield plan.job("supplement", call(tables.supplement), made, plan.fits(*plan.fitted), study=study, records=True)
    refit, made = call(thesis_way.thesis_way, runs=plan.counts.projection), plan.tables("table_4_4_thesis_way")
    yield plan.job("thesis_way", refit, made, study=study, records=True, stan=plan.stan(plan.study.kind))


STUDY = Published(
    "soay_hgam", jobs, FIGURES, findings.findings, shown=THESIS_TABLES, dataset=RECORDS, key_figure="rolph_fig_4_3"
)
