"""The lists of questions and of published studies, each in the order of the report."""

from pathlib import Path

import vitalaxes.published.carduus.declaration as carduus
import vitalaxes.published.carlina.declaration as carlina
import vitalaxes.published.dipper.declaration as dipper
import vitalaxes.published.eryngium.declaration as eryngium
import vitalaxes.published.eryngium_climate.declaration as eryngium_climate
import vitalaxes.published.hoopoe.declaration as hoopoe
import vitalaxes.published.life_histories.declaration as life_histories
import vitalaxes.published.simulation.declaration as simulation_study
import vitalaxes.published.soay.declaration as soay
import vitalaxes.published.soay_all_classes.declaration as soay_all_classes
import vitalaxes.published.soay_dynamics.declaration as soay_dynamics
import vitalaxes.published.soay_hgam.declaration as soay_hgam
import vitalaxes.questions.axis_shift.declaration as axis_shift
import vitalaxes.questions.class_counts.declaration as class_counts
import vitalaxes.questions.cycles.declaration as cycles
import vitalaxes.questions.downscaling.declaration as downscaling
import vitalaxes.questions.growth.declaration as growth
import vitalaxes.questions.integrated.declaration as integrated
import vitalaxes.questions.intervals.declaration as intervals
import vitalaxes.questions.invasion.declaration as invasion
import vitalaxes.questions.life_history.declaration as life_history
import vitalaxes.questions.model_comparison.declaration as model_comparison
import vitalaxes.questions.perturbation.declaration as perturbation
import vitalaxes.questions.recovery.declaration as recovery
import vitalaxes.questions.sensitivity.declaration as sensitivity
import vitalaxes.questions.simulation.declaration as simulation
import vitalaxes.questions.smooths.declaration as smooths
import vitalaxes.questions.trust.declaration as trust
import vitalaxes.questions.viability.declaration as viability
import vitalaxes.questions.vital_rates.declaration as vital_rates
from vitalaxes.spec.study import Study, able_to_ask, read_study

QUESTIONS = [
    growth.QUESTION,
    trust.QUESTION,
    intervals.QUESTION,
    viability.QUESTION,
    smooths.QUESTION,
    downscaling.QUESTION,
    sensitivity.QUESTION,
    axis_shift.QUESTION,
    life_history.QUESTION,
    integrated.QUESTION,
    recovery.QUESTION,
    perturbation.QUESTION,
    vital_rates.QUESTION,
    simulation.QUESTION,
    invasion.QUESTION,
    model_comparison.QUESTION,
    class_counts.QUESTION,
    cycles.QUESTION,
]
PUBLISHED_STUDIES = [
    eryngium.STUDY,
    simulation_study.STUDY,
    carduus.STUDY,
    carlina.STUDY,
    soay.STUDY,
    soay_dynamics.STUDY,
    soay_all_classes.STUDY,
    eryngium_climate.STUDY,
    soay_hgam.STUDY,
    life_histories.STUDY,
    dipper.STUDY,
    hoopoe.STUDY,
]

DATASETS = {study.dataset.name: study.dataset for study in PUBLISHED_STUDIES if study.dataset}
FIGURES = {plot.name: plot for question in QUESTIONS for plot in question.figures}
StudyFile = able_to_ask(*(question.keys for question in QUESTIONS if question.keys))


def load_study(path: Path | str) -> Study:
    """Read and validate a study and all its variants. Paths in it become absolute."""
    study = read_study(Path(path), StudyFile)
    for question in QUESTIONS:
        if question.check:
            question.check(study, Path(path))
    return study
