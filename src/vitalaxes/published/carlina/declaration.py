from vitalaxes.jobs.question import Jobs, Plot, StudyPlan, call, deferred
from vitalaxes.published.study import Dataset, Published
from vitalaxes.questions.invasion.declaration import FITNESS_PROFILES
from vitalaxes.questions.trust.declaration import CENSUS_CHECK
from vitalaxes.questions.vital_rates.declaration import AXES, PARAMETERS, PREDICTIVE_CHECKS, RATES

with deferred():
    from vitalaxes.published.carlina import figures, findings, records, tables

RECORDS = Dataset(
    "carlina",
    ["rosettes"],
    "Field records of Carlina vulgaris, analysed by Rees and Ellner (2009) and published with Ellner, Childs and Rees "
    "(2016).",
    files=["carlina/CRLNAGRW.TXT", "carlina/Carlina survive or died.txt", "carlina/Carlina survive or flower.FRE"],
    tidy=records.from_field,
    standin=records.standin,
)
FIGURES = [
    Plot(
        "carlina_flowering",
        figures.flowering_size,
        ["invasion", "flowering_sizes"],
        "The evolutionarily stable size at flowering, over posterior draws, beside the observed one.",
    ),
    FITNESS_PROFILES,
    PARAMETERS,
    RATES,
    AXES,
    PREDICTIVE_CHECKS,
    CENSUS_CHECK,
]


def jobs(plan: StudyPlan) -> Jobs:
    yield plan.job("sizes", call(tables.flowering_sizes), plan.tables("flowering_sizes"), records=True)


STUDY = Published(
    "carlina", jobs, FIGURES, findings.findings, shown=["invasion"], dataset=RECORDS, key_figure="carlina_flowering"
)
