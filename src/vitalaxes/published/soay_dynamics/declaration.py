from vitalaxes.jobs.question import Plot, deferred
from vitalaxes.published.study import SIX_THOUSAND_DRAWS, Published
from vitalaxes.questions.class_counts.declaration import RATES_BY_OFFSET
from vitalaxes.questions.cycles.declaration import CYCLES, RISING_RATES, RISING_VARIANCE, SPECTRA, STEADY_STATES
from vitalaxes.questions.trust.declaration import CENSUS_CHECK
from vitalaxes.questions.vital_rates.declaration import BY_RATE

with deferred():
    from vitalaxes.published.soay_dynamics import findings
    from vitalaxes.questions.class_counts import figures as class_counts_figures
    from vitalaxes.questions.cycles import figures as cycles_figures

ENDINGS = {f".loading.{axis}": f"Loading on {axis}" for axis in ("pressure", "fecundity", "lambing")}
LOADINGS = BY_RATE.shown_as("fig_5_3", "Which rates each of the three axes drives, and how strongly.", endings=ENDINGS)
FIGURES = [
    CYCLES.shown_as("fig_5_1"),
    RATES_BY_OFFSET.shown_as("fig_5_2"),
    LOADINGS,
    STEADY_STATES.shown_as("fig_5_4"),
    RISING_VARIANCE.shown_as("fig_5_5"),
    RISING_RATES.shown_as(
        "fig_5_6", rates=["ewe_lamb_survival", "ewe_adult_survival", "ram_lamb_survival", "ram_adult_survival"]
    ),
    SPECTRA.shown_as("fig_5_7"),
    Plot(
        "fig_5_S1",
        class_counts_figures.observed_against_fitted,
        ["class_rates"],
        "Observed rates against those fitted with each year's own axes.",
    ),
    RISING_RATES.shown_as("fig_5_S4"),
    RISING_VARIANCE.shown_as(
        "fig_5_A1", "As the SD of each axis rises alone, and of all three together.", compare="rising"
    ),
    Plot(
        "fig_5_A2",
        cycles_figures.demographic_series,
        ["dynamics_series"],
        "The same years without and with demographic stochasticity.",
    ),
    RISING_VARIANCE.shown_as(
        "fig_5_A3",
        "As the SD of the first axis rises, without and with demographic stochasticity.",
        compare="demographic",
    ),
    RATES_BY_OFFSET.shown_as(
        "five_class_rates",
        "The five-class ewe model, fitted to the animals that were caught.",
        variant="five_ewe_classes",
        offset_label="Log10 number of ewes",
    ),
    CENSUS_CHECK,
]
STUDY = Published(
    "soay_dynamics",
    figures=FIGURES,
    answer=findings.findings,
    shown=["dynamics_bifurcation"],
    options={"offset_label": "Log10 number of sheep"},
    companions=["soay_all_classes"],
    thesis_counts=SIX_THOUSAND_DRAWS,
    key_figure="fig_5_4",
)
