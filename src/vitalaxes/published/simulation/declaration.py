from pathlib import Path

from vitalaxes.jobs.question import Jobs, Plot, Question, StudyPlan, call, deferred
from vitalaxes.jobs.replicates import seeds_by_job
from vitalaxes.published.study import Published
from vitalaxes.questions.simulation.declaration import GROWTH_ACCURACY, GROWTH_RATIOS, PARAMETER_ACCURACY
from vitalaxes.spec.base import read_yaml

with deferred():
    from vitalaxes.published.simulation import calibration, figures, findings

FIGURES = [
    Plot(
        "fig_2_1",
        figures.structure,
        ["structure"],
        "The two models. Each rate has its own year effect e. They covary through one axis Q, or through a full "
        "covariance matrix.",
    ),
    GROWTH_RATIOS.shown_as("fig_2_2"),
    GROWTH_ACCURACY,
    PARAMETER_ACCURACY,
]


def calibration_jobs(plan: StudyPlan) -> Jobs:
    counts, design, made = plan.counts.simulation, read_yaml(Path(__file__).with_name("calibration.yaml")), []
    for index, seeds in enumerate(seeds_by_job(counts.calibration_replicates, 20, plan.config.seed, "calibration")):
        made.append(plan.file(f"replicates/calibration-{index}.csv"))
        rank = call(calibration.rank_replicates, design=design, seeds=seeds)
        yield plan.job(f"calibration_{index}", rank, made[-1:], stan=plan.stan("joint", sampling=counts.sampling))
    combine = call(calibration.combine, replicates=counts.calibration_replicates)
    yield plan.job("ranks", combine, plan.tables("calibration"), made, local=True)


HISTOGRAMS = Plot(
    "calibration",
    figures.rank_histograms,
    ["calibration"],
    "Ranks of parameters drawn from their priors among posterior draws, with the 99% band of a uniform count.",
)
STUDY = Published(
    "simulation",
    figures=FIGURES,
    answer=findings.findings,
    shown=["simulation_accuracy", "simulation_parameter_accuracy"],
    options={"main": "simple"},
    on_request=[Question("calibration", calibration_jobs, [HISTOGRAMS])],
    credit="Every record is simulated, from models of Soay sheep whose parameters are printed in Hindle (2017, "
    "appendix A1).",
    key_figure="growth_accuracy",
)
