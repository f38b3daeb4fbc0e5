"""The folders of the questions and of the published studies, each list in the order of the report."""

from importlib import import_module
from pathlib import Path

from vitalaxes.jobs.question import Question
from vitalaxes.published.study import Published
from vitalaxes.spec.study import Study, able_to_ask, read_study

QUESTION_FOLDERS = [
    "growth",
    "integrated",
    "intervals",
    "viability",
    "hindcast",
    "actions",
    "comparison",
    "good_years",
    "smooths",
    "downscaling",
    "sensitivity",
    "axis_shift",
    "life_history",
    "recovery",
    "perturbation",
    "simulation",
    "invasion",
    "cycles",
    "vital_rates",
    "class_counts",
    "model_comparison",
    "trust",
    "life_cycle",
]
# The first screen has the first of these that a study draws.
KEY_FIGURES = ["future_numbers", "outlook", "actions", "persistence", "growth"]
STUDY_FOLDERS = [
    "eryngium",
    "simulation",
    "carduus",
    "carlina",
    "soay",
    "soay_dynamics",
    "soay_all_classes",
    "eryngium_climate",
    "soay_hgam",
    "life_histories",
    "dipper",
    "hoopoe",
]

QUESTIONS: list[Question] = [import_module(f"vitalaxes.questions.{q}.declaration").QUESTION for q in QUESTION_FOLDERS]
PUBLISHED_STUDIES: list[Published] = [
    import_module(f"vitalaxes.published.{name}.declaration").STUDY for name in STUDY_FOLDERS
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
