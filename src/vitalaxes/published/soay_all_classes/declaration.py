from vitalaxes.jobs.question import deferred
from vitalaxes.published.soay_dynamics.declaration import LOADINGS
from vitalaxes.published.study import SIX_THOUSAND_DRAWS, Dataset, Published
from vitalaxes.questions.class_counts.declaration import RATES_BY_OFFSET
from vitalaxes.questions.cycles.declaration import CYCLES, RISING_RATES, RISING_VARIANCE, SPECTRA, STEADY_STATES
from vitalaxes.questions.trust.declaration import CENSUS_CHECK

with deferred():
    from vitalaxes.published.soay import standin

RECORDS = Dataset(
    "soay_classes",
    ["counts"],
    "The counts of all 26 sub-models are not public.",
    standin=standin.all_classes,
    recipe="soay",
)
FIGURES = [
    LOADINGS.shown_as("fig_5_S2"),
    RATES_BY_OFFSET,
    CYCLES,
    STEADY_STATES,
    RISING_VARIANCE,
    RISING_RATES,
    SPECTRA,
    CENSUS_CHECK,
]
STUDY = Published(
    "soay_all_classes",
    figures=FIGURES,
    shown=["dynamics_bifurcation"],
    dataset=RECORDS,
    options={"offset_label": "Log10 number of sheep"},
    thesis_counts=SIX_THOUSAND_DRAWS,
    key_figure="steady_states",
)
