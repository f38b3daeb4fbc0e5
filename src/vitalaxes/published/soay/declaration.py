from vitalaxes.jobs.question import Jobs, Plot, StudyPlan, call, deferred
from vitalaxes.published.study import SIX_THOUSAND_DRAWS, Dataset, Published
from vitalaxes.questions.class_counts.declaration import RATES_BY_OFFSET, RATES_BY_YEAR
from vitalaxes.questions.model_comparison.declaration import MODEL_COMPARISON
from vitalaxes.questions.vital_rates.declaration import BY_RATE, LAG_CURVES
from vitalaxes.spec.analyses import MAIN

with deferred():
    from vitalaxes.published.soay import figures, findings, records, standin, tables
    from vitalaxes.questions.class_counts import figures as class_counts_figures

RECORDS = Dataset(
    "soay",
    ["counts", "ewes", "precipitation", "nao", "winter_nao", "stornoway"],
    "Field records of the St Kilda Soay Sheep Project, as published with Hindle et al. (2019) and with Ellner, Childs "
    "and Rees (2016). Hurrell's station-based NAO indices are from NCAR. Stornoway weather is from the UK Met Office, "
    "under the Open Government Licence 3.0.",
    files=[
        "hindle-soay/SoayData.rda",
        "hindle-soay/PrecipData.rda",
        "soay-ipmbook/Soay_data.rda",
        "nao/nao_station_monthly.txt",
        "stornoway-monthly/stornowaydata.txt",
    ],
    tidy=records.from_field,
    standin=standin.public_tables,
)
ELPD_ERROR = 0.16  # twice the difference of two such scores has an error under 0.5
UNITS = {"temperature": "Minimum temperature (°C)", "precipitation": "Precipitation (centred at source)"}
UNITS |= {"nao": "NAO index", "wind": "Wind speed"}
FIGURES = [
    RATES_BY_YEAR.shown_as("fig_4_2"),
    RATES_BY_OFFSET.shown_as("fig_4_3"),
    Plot(
        "fig_4_4",
        class_counts_figures.observed_against_fitted,
        ["class_rates"],
        "Observed and fitted rates, with two axes (main) and with one.",
        options={"variants": ["main", "one_axis"]},
    ),
    LAG_CURVES.shown_as(
        "fig_4_5",
        "Effect of the weather at each lag on pressure, as posterior means. Above zero is worse for the sheep; "
        "the thesis plots the opposite sign.",
        variants=["precipitation_flm", "nao_flm", "temperature_flm", "wind_flm"],
    ),
    LAG_CURVES.shown_as(
        "sliding_windows",
        "One unknown run of lags, averaged over the runs by their posterior, beside the smooth curve (dashed).",
        variants=["precipitation_search", "nao_search"],
        beside=["precipitation_flm", "nao_flm"],
    ),
    BY_RATE.shown_as(
        "fig_4_S2",
        "Thresholds when every rate has one, and in the main model.",
        variants=["all_thresholds", "main"],
        endings={".threshold.pressure": "Threshold (log10 sheep)"},
    ),
    Plot("fig_4_S3", figures.population, ["population"], "The counted population."),
    Plot(
        "fig_4_S4", figures.trend_pairs, ["trend_pairs"], "Posterior draws of the shared trend against each rate's own."
    ),
    Plot(
        "fig_4_S5",
        class_counts_figures.weather,
        ["weather"],
        "Mean and SD over the years at each lag. The models use departures from these means.",
        options={"units": UNITS},
    ),
    BY_RATE.shown_as(
        "fig_4_A1",
        "Variation in fecundity that one axis leaves.",
        variants=["fecundity_residuals"],
        endings={".year_sd": "SD of the rate's own year effect (log odds)"},
    ),
    BY_RATE.shown_as(
        "fig_4_A2",
        "Loadings on the two axes, in log odds per unit of the axis.",
        endings={".loading.pressure": "Loading on pressure", ".loading.fecundity": "Loading on fecundity"},
    ),
    Plot(
        "fig_4_A3",
        figures.second_axis,
        ["axes", "population"],
        "The second axis against year, density and the share of rams among animals of known fate.",
    ),
    LAG_CURVES.shown_as(
        "fig_4_A4",
        "Two weather curves in one model, and each alone (dashed). Wind is there only if it was supplied.",
        variants=["precipitation_and_wind", "precipitation_and_temperature"],
        beside=["precipitation_flm", "temperature_flm", "wind_flm"],
    ),
    Plot("fig_4_A5", figures.with_winter_nao, ["lag_curves", "parameters"], "Local weather together with winter NAO."),
    LAG_CURVES.shown_as(
        "fig_4_A6",
        "Effect of the weather up to the rut on the second axis.",
        variants=["fecundity_temperature", "fecundity_precipitation", "fecundity_nao", "fecundity_wind"],
    ),
    MODEL_COMPARISON,
]


def jobs(plan: StudyPlan) -> Jobs:
    made = plan.tables("trend_pairs", "population")
    yield plan.job("tables", call(tables.tables), made, plan.fits(MAIN), records=True)


STUDY = Published(
    "soay",
    jobs,
    FIGURES,
    findings.findings,
    shown=["model_comparison", "explained"],
    dataset=RECORDS,
    options={"offset_label": "Log10 number of sheep"},
    standard_counts={"cross_validation": {"draws": 4000, "mc_error": ELPD_ERROR}},
    thesis_counts=SIX_THOUSAND_DRAWS | {"cross_validation": {"mc_error": ELPD_ERROR}},
    key_figure="model_comparison",
)
