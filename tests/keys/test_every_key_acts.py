"""Each key of the study file, set to another value in a study of each kind, changes a result or is refused.

A job's description holds much of the study, so that it differs shows nothing. What counts is the list of files to be
made, the numbers that a fit is given, the tables of the questions, and the words of the report.
"""

import copy
import re
import typing
import warnings
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest
import yaml
from key_studies import ENTRIES, KINDS, OTHER_VALUES, write_records
from pydantic import BaseModel

from vitalaxes.errors import InputError
from vitalaxes.inference.stan import convergence
from vitalaxes.jobs import cases, records
from vitalaxes.planning.catalogue import StudyFile, load_study
from vitalaxes.planning.in_memory import InMemory
from vitalaxes.planning.plan import Plan
from vitalaxes.planning.study_jobs import figure_options
from vitalaxes.population.mesh_choice import MeshChoice, choose_mesh
from vitalaxes.spec.base import merged

FEW = {"draws": 2, "trajectories": 2, "point_trajectories": 4, "years": 12, "burn_in": 2}
COUNTS = dict.fromkeys(["projection", "viability", "actions", "comparison", "sensitivity", "invasion"], FEW)
COUNTS |= {"dynamics": FEW | {"years": 80}, "sampling": {"warmup": 40, "draws": 10}}
COUNTS |= {"simulation": {"years": 10, "burn_in": 2, "projection": FEW, "sampling": {"warmup": 10, "draws": 10}}}
REFUSED = "refused"
ECHOES = ["variant", "changed", "estimate", "selection", "assumes", "climate"]  # columns that only repeat a key

# Keys that rightly leave these studies as they are, with the reason.
UNCHANGING = {
    r"data\.tables\.\w+\.(sheet|decimal|site|dead_are_measured|reused|daily|weather|undated|optional)"
    r"|data\.tables\.\w+\.(encoding|shared_tags|uncounted|time_zone|flags\.alive)"
    r"|windows\.\w+\.(by_year|fill)": "it says how to read what these files do not hold; tests/records has some",
    r"rates\.\w+\.sparse": "every year here has records of every rate",
    r"data\.dataset": "the study's own files take its place",
    r"life_cycle\.ratios": "no action here takes the constant past 1",
    r"life_cycle\.start": "the last census takes its place",
    r"analyses\.\w+\.start": "with a disturbance, life_cycle is the default",
    r"projection\.path": "both paths must give the same numbers",
    r"accept": "these records do not raise that alarm",
    r"analyses\.hindcast\..+": "class counts may be a sample, so the hindcast only says that it cannot be made",
    r"variants": "a variant of given values acts once a case names it",
}
# These must act after all in the studies named.
ACTING = {
    **{f"analyses.hindcast.{key}": ("joint", "reml") for key in ("censuses", "compare", "compare.0.estimate")},
    "life_cycle.start": ("given", "disturbed"),
    "rates.survival.sparse": ("joint", "class counts", "given", "disturbed"),
    "variants": ("joint", "reml", "class counts", "integrated"),
}


def part_of(annotation):
    """The model that a key holds, if any, and whether it is in a mapping or a list."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation, None
    for argument in typing.get_args(annotation):
        model, holder = part_of(argument)
        if model:
            origin = typing.get_origin(annotation)
            return model, origin if origin in (dict, list) else holder
    return None, None


def other_values(model, key):
    return next(own[key] for parent in model.__mro__ if key in (own := OTHER_VALUES.get(parent.__name__, {})))


def at(content, path):
    for step in path:
        content = content[step] if isinstance(content, list) else (content or {}).get(step)
    return content


def with_value(content, path, value):
    content = part = copy.deepcopy(content)
    for step in path[:-1]:
        part = part[step] if isinstance(part, list) else part.setdefault(step, {})
    part[path[-1]] = copy.deepcopy(value)
    return content


class Sampled(Exception):
    """Carries what the sampler was to be given."""


class Trial:
    """One version of a study. Each result is worked out when it is first asked for."""

    def __init__(self, content, like=None):
        self.content, self.like, self.results = content, like, {}
        Path("study.yaml").write_text(yaml.dump(content, Dumper=yaml.CSafeDumper, sort_keys=False))
        self.study = load_study("study.yaml")
        self.plan = Plan({"scale": "smoke", "counts": COUNTS}, [(self.study, None)])
        self.jobs = self.plan.studies[self.study.name]
        self.run = InMemory(self.plan, Path())

    def given_to_the_fit(self, job):
        """The data for Stan, or else the draws of the fit itself."""

        def stop(program, data, *_):
            raise Sampled({key: np.asarray(value).tobytes() for key, value in data.items()})

        file = job.makes[0]
        if file not in self.results:
            for needed in job.needs:
                self.fit(needed)
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(convergence, "EmbeddedPosterior", stop)
                try:
                    self.run.run(job)
                    self.results[file] = [self.run.fits[file].pooled(key).tobytes() for key in ("value", "year_effect")]
                except Sampled as sampled:
                    self.results[file] = sampled.args
        return self.results[file]

    def fit(self, file):
        """A fit that would be given the same numbers is not made again."""
        job, like = self.plan.jobs[file], self.like
        if file not in self.run.fits:
            if like and file in like.plan.jobs and not self.fit_differs(job, like):
                self.run.fits[file] = like.fit(file)
            else:
                self.run.run(job)
        return self.run.fits[file]

    def fit_differs(self, job, other):
        theirs = other.plan.jobs[job.makes[0]]
        return job != theirs and self.given_to_the_fit(job) != other.given_to_the_fit(theirs)

    def tables(self, job):
        if job.makes[0] not in self.results:
            for file in (file for file in job.needs if file.endswith(".nc")):
                self.fit(file)
            self.run.run(job)
            made = [self.run.tables[file] for file in job.makes if file in self.run.tables and "_mesh" not in file]
            self.results[job.makes[0]] = [
                (table.drop(columns=ECHOES, errors="ignore").to_csv(float_format="%.8g"), stamp.data)
                for table, stamp in made
            ]
        return self.results[job.makes[0]]

    def words(self):
        labels = [figure_options(self.study, None, plot) for plot in self.jobs.plots]
        return self.study.title, self.study.question, labels

    def change_from(self, other, first=""):
        """What differs, or None. The jobs of the question `first` are tried before the rest."""
        if set(self.plan.jobs) != set(other.plan.jobs):
            return "files"
        if self.words() != other.words():
            return "words"
        jobs = [job for job in self.jobs.computations if job != other.plan.jobs[job.makes[0]]]
        if any(self.fit_differs(job, other) for job in jobs if job.rule == "fit"):
            return "fit"
        asked = [job for job in jobs if job.rule == "question" and job.name.startswith(first)]
        for job in sorted(asked, key=lambda job: job.name not in ("growth", "viability")):
            if self.tables(job) != other.tables(other.plan.jobs[job.makes[0]]):
                return job.name
        return None


def is_excused(path, kind):
    name = ".".join(map(str, path))
    return kind not in ACTING.get(name, ()) and any(re.fullmatch(pattern, name) for pattern in UNCHANGING)


def walk(model, path, base, kind):
    """Yield the path, value and outcome of every key of this part, and of the parts within it."""
    for name, field in model.model_fields.items():
        key = field.alias or name
        here, (part, holder) = (*path, key), part_of(field.annotation)
        inside = (*here, *{dict: [ENTRIES.get(key)], list: [0], None: []}[holder])
        present = at(base.content, here) not in (None, []) or (part and holder is None and field.default is not None)
        holding = base if present else None
        for value in other_values(model, key):
            if (part and present) or at(base.content, here) == value or is_excused(here, kind):
                continue
            try:
                trial = Trial(with_value(base.content, here, value), base)
                outcome = trial.change_from(base, here[1] if here[0] == "analyses" else "")
                holding = holding or trial
            except InputError:
                outcome = REFUSED
            yield here, value, outcome
        if part and holding:
            yield from walk(part, inside, holding, kind)


def coarse_mesh(population, *arguments):
    """Choosing the mesh would take most of the time, so it is done only where the study sets its tolerance."""
    if population.cycle.mesh.tolerance or not population.cycle.continuous:
        return choose_mesh(population, *arguments)
    return MeshChoice(population.with_mesh(points=population.cycle.mesh.points or 12).mesh, 0.0, 1.0)


@pytest.fixture(scope="module", autouse=True)
def folder(tmp_path_factory):
    write_records(folder := tmp_path_factory.mktemp("keys"))
    read, read_tables = {}, records.read_tables

    def read_once(data, files):
        if (key := (data.model_dump_json(), str(files))) not in read:
            read[key] = read_tables(data, files)
        return read[key]

    with chdir(folder), warnings.catch_warnings(), pytest.MonkeyPatch.context() as patch:
        warnings.simplefilter("ignore", RuntimeWarning)
        patch.setattr(records, "read_tables", read_once)
        patch.setattr(cases, "choose_mesh", coarse_mesh)
        patch.setattr(cases, "measure_eviction", lambda *_: {"share_lost": 0.0})
        yield


def base_of(kind):
    content = {"format_version": 1, "name": "study"}
    for layer in KINDS[kind]:
        content = merged(content, layer)
    return Trial(content)


@pytest.mark.parametrize("kind", KINDS)
def test_each_key_changes_a_result_or_is_refused(kind):
    outcomes = list(walk(StudyFile, (), base_of(kind), kind))
    assert [(path, value) for path, value, outcome in outcomes if outcome is None] == []
    # A study that refused every change would pass too.
    assert sum(outcome != REFUSED for *_, outcome in outcomes) > 20


def test_every_part_of_the_schema_has_its_other_values():
    def keys_without_values(model):
        for name, field in model.model_fields.items():
            if not any((field.alias or name) in OTHER_VALUES.get(parent.__name__, {}) for parent in model.__mro__):
                yield f"{model.__name__}.{name}"
            if part := part_of(field.annotation)[0]:
                yield from keys_without_values(part)

    assert list(keys_without_values(StudyFile)) == []


@pytest.fixture(scope="module")
def asks_much():
    questions = ["actions", "comparison", "good_years", "sensitivity", "axis_shift", "life_history"]
    analyses = {question: OTHER_VALUES["Analyses"][question][0] for question in questions}
    return Trial(merged(base_of("joint").content, {"analyses": analyses}))


@pytest.mark.parametrize("key", ["estimate", "selection", "at", "covariates", "catastrophes"])
def test_each_key_of_the_projection_acts_in_every_question(asks_much, key):
    trial = Trial(with_value(asks_much.content, ("projection", key), OTHER_VALUES["Projection"][key][0]), asks_much)
    questions = set(asks_much.content["analyses"])
    if key in ("selection", "covariates", "catastrophes"):
        questions.remove("good_years")  # they are the recorded years, however the years to come are drawn
    assert [question for question in questions if trial.change_from(asks_much, question) is None] == []
