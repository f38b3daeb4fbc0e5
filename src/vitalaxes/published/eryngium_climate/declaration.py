from vitalaxes.jobs.question import Jobs, Plot, StudyPlan, call, deferred
from vitalaxes.published.study import Dataset, Published
from vitalaxes.questions.recovery.keys import Recovery
from vitalaxes.questions.smooths.declaration import SMOOTH_CURVES
from vitalaxes.questions.trust.declaration import CENSUS_CHECK
from vitalaxes.questions.viability.declaration import RISK_BY_INTERVAL, RISK_OVER_TIME
from vitalaxes.spec.analyses import MAIN

with deferred():
    from vitalaxes.published.eryngium_climate import figures, findings, records, signals, tables

RECORDS = Dataset(
    "eryngium_climate",
    ["plants", "censuses", "weather", "climate_model", "stornoway"],
    "Field records and weather from Archbold Biological Station, Florida (Menges and Quintana-Ascencio 2004), and "
    "downscaled MRI-AGCM3.2 output (Mizuta et al. 2012), as published with Hindle et al. (2023). Stornoway rain is "
    "from the UK Met Office, as published with Hindle et al. (2019).",
    files=[
        "hindle-eryngium/DemographicData.rda",
        "hindle-eryngium/SeedlingSurvival.csv",
        "hindle-eryngium/ObservedClimate.rda",
        "hindle-eryngium/PredictedClimate_Present.rda",
        "hindle-eryngium/PredictedClimate_Future.rda",
        "hindle-soay/PrecipData.rda",
    ],
    tidy=records.from_field,
    standin=records.standin,
    recipe="eryngium",
)
FIGURES = [
    Plot(
        "fig_3_1",
        figures.seasons,
        ["seasons"],
        "Mean and SD between years of the downscaled climate, for each five years from 1990 to 2099.",
    ),
    SMOOTH_CURVES.shown_as("fig_3_2", variable="time_since_fire"),
    Plot(
        "fig_3_3",
        figures.climate_effects,
        ["weather_curves", "rate_trends"],
        "Left: the effect of the chosen weather in each fortnight. Right: each rate under the downscaled climate, "
        "for a plant of size 2.45, ten years after fire.",
    ),
    Plot(
        "fig_3_4",
        figures.viability,
        ["viability"],
        "Risk within 85 years, and mean smallest population, by (a, b) seeds at the start, (c, d) regularity of "
        "fires and (e, f) site. Bars are 95% intervals of Monte Carlo error. The dotted line is a risk of 5%.",
    ),
    RISK_BY_INTERVAL.shown_as(
        "parameter_uncertainty",
        "Risk by fire interval, with uncertainty about the rates. Bars hold 95% of the posterior draws, each "
        "with its own Monte "
        "Carlo error.",
        where="main and case <= 1 and climate != 'observed'",
    ),
    Plot("fig_3_S1", figures.fire_chances, ["fire_chances"], "The Weibull fire regimes."),
    SMOOTH_CURVES.shown_as("fig_3_S2", variable="size"),
    Plot("fig_3_S3", figures.sample_sizes, ["sample_sizes"], "The records thin out as time since fire grows."),
    RISK_BY_INTERVAL.shown_as(
        "fig_3_A3",
        "Under the observed weather of 1990 to 2014, and under the downscaled model's of 1990 to 2013 (past).",
        where="main and case == 0 and climate != 'future'",
        by="climate",
    ),
    Plot(
        "fig_3_A4",
        figures.signals,
        ["signal_curves"],
        "Effects of rain recovered from SIMULATED survival with the shrinkage basis. Wilder curves leave the panels.",
        options={"basis": "cs"},
    ),
    Plot(
        "fig_3_A5",
        figures.signals,
        ["signal_curves"],
        "The same SIMULATED records, with the ordinary cubic regression basis.",
        options={"basis": "cr"},
    ),
    Plot(
        "fig_3_A6",
        figures.seed_banks,
        ["recovery", "observed"],
        "Growth and mean size of the rosettes after a fire, in the thesis's two seed-bank scenarios.",
    ),
    RISK_BY_INTERVAL.shown_as(
        "fig_3_A7",
        "Risk and smallest population in the two seed-bank scenarios.",
        where="main and case in [0, 2] and climate != 'observed'",
    ),
    RISK_OVER_TIME,
    CENSUS_CHECK,
]


def jobs(plan: StudyPlan) -> Jobs:
    made = plan.tables("seasons", "rate_trends", "fire_chances", "sample_sizes", "observed", "scenario_scores")
    needs, study = plan.fits(MAIN) + plan.tables("recovery"), plan.excerpt(Recovery, variants=plan.variants)
    yield plan.job("tables", call(tables.tables), made, needs, study=study, records=True)
    simulate = call(signals.simulate, counts=plan.counts.replicates)
    yield plan.job("signals", simulate, plan.tables("signal_curves", "signal_accuracy"), records=True, simulated=True)


SHOWN = ["signal_accuracy", "scenario_scores"]
STUDY = Published(
    "eryngium_climate",
    jobs,
    FIGURES,
    findings.findings,
    shown=SHOWN,
    dataset=RECORDS,
    key_figure="parameter_uncertainty",
)
