"""The validated config and studies of a run, and the job that makes each of its files."""

from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from typing import Any

from vitalaxes.errors import InputError
from vitalaxes.inference.stan.programs import PROGRAM_OF, built_name
from vitalaxes.inference.stan.toolchain import EXTENSION
from vitalaxes.io.download import public_source
from vitalaxes.jobs.deferred import deferred
from vitalaxes.jobs.job import DATASET, Job, call
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.locations import COMPILED, DOWNLOADS, STUDIES, from_here
from vitalaxes.planning.catalogue import DATASETS, FIGURES, PUBLISHED_STUDIES, load_study
from vitalaxes.planning.software import Software
from vitalaxes.planning.sources import Sources, checksums_of, dataset_of, own_files
from vitalaxes.planning.study_jobs import StudyJobs, report_job
from vitalaxes.published.recipes import recipe_file
from vitalaxes.published.study import Dataset, Published
from vitalaxes.results import Stamp
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.base import merged, validated
from vitalaxes.spec.config import Config
from vitalaxes.spec.data import YEAR
from vitalaxes.spec.study import Study

with deferred():
    from vitalaxes.jobs import records

# Folders and rules of the workflow's own.
TAKEN_NAMES = [
    *("downloads", "records", "logs", "all", "download", "compile_stan", "fit", "figure"),
    *("provenance", "summary", "report", "study_report"),
]
PRIORITIES = {"records": 4, "fit": 3, "question": 1}


def runnable_study(file: Path) -> Study:
    """Refuses what a valid study file can still get wrong, before its records are read."""
    study = load_study(file)
    if study.name in TAKEN_NAMES:
        raise InputError(f"{file}: name: '{study.name}' is taken by the workflow; choose another")
    for key, table in study.data.tables.items() if study.data else []:
        if table.file and YEAR not in table.file and not Path(table.file).is_file() and not public_source(table.file):
            raise InputError(f"{file}: data.tables.{key}.file: there is no file {table.file}")
    dataset_of(study, file)
    return study


class Plan:
    def __init__(
        self,
        settings: dict[str, Any],
        studies: Sequence[tuple[Study, Published | None]] = (),
        kind: str | Mapping[str, str] | None = None,
        *,
        conda: bool = False,
    ) -> None:
        """The studies are by default those that the config asks for. `kind` settles where all data sets, or each, come
        from. With `conda`, each job will run in its rule's environment."""
        self.config = validated(Config, settings, "config")
        self.sources, self._settings = Sources.from_config(self.config), settings
        self.software = Software(self.config.stan.engine, conda)
        self.files: dict[str, Path] = {}  # of the studies that were read here, by name
        if not studies:
            self.sources.check_mirror()
            if self.config.study:
                entries: dict[Path, Published | None] = {Path(self.config.study): None}
            else:
                entries = {STUDIES / f"{entry.name}.yaml": entry for entry in PUBLISHED_STUDIES}
            studies = [(runnable_study(file), entry) for file, entry in entries.items()]
            self.files = {study.name: file.resolve() for (study, _), file in zip(studies, entries, strict=True)}
        datasets = list(dict.fromkeys(own.name for study, _ in studies if (own := dataset_of(study, study.name))))
        settled = dict.fromkeys(datasets, kind) if isinstance(kind, str) else kind or {}
        # Side by side, because each may have to wait for the network.
        with ThreadPoolExecutor(len(datasets) + 1) as pool:
            kinds = pool.map(lambda name: settled.get(name) or self.sources.kind(name), datasets)
            self.kinds = dict(zip(datasets, kinds, strict=True))
        self.studies = {study.name: self._planned(study, published) for study, published in studies}

    def _planned(self, study: Study, published: Published | None) -> StudyJobs:
        config, dataset = self.config, dataset_of(study, study.name)
        files = {key: from_here(file) for key, file in own_files(study).items()}
        checksums = checksums_of(files)
        if published and config.scale != "smoke":
            own = published.thesis_counts if config.scale == "thesis" else published.standard_counts
            counts = merged(own, self._settings.get("counts", {}))
            config = validated(Config, self._settings | {"counts": counts}, "config")
        kind = "field" if study.data and not study.data.simulated else "simulated"
        raw_files = []
        if dataset and (kind := self.kinds[dataset.name]) != "absent":
            tidying = self._records_job(dataset)
            files[DATASET], raw_files = tidying.makes[0], list(tidying.records.values())
        has_records = kind != "absent"
        kind = kind if has_records else "simulated"
        plan = StudyPlan(study, config, kind, files, has_records, self.software.engine, checksums)
        return StudyJobs(plan, published, dataset, raw_files, self.software.versions)

    def _records_job(self, dataset: Dataset) -> Job:
        if (kind := self.kinds[dataset.name]) == "standin":
            assert dataset.standin is not None
            make = call(records.simulate_dataset, standin=dataset.standin)
            seed = derive_seed(self.config.seed, "standin", dataset.name)
            files = {"recipe": str(recipe_file(dataset.recipe or dataset.name))}
        else:
            assert dataset.tidy is not None
            make, seed = call(records.tidy_dataset, tidy=dataset.tidy), 0
            files = {Path(file).name: f"{DOWNLOADS}/{file}" for file in dataset.files}
        folder, stamp = f"results/records/{dataset.name}", Stamp(kind, "thesis")
        return Job(
            rule="records",
            name=dataset.name,
            call=make,
            makes=[folder],
            records=files,
            checksums=checksums_of(files),
            seed=seed,
            stamp=stamp,
        )

    @cached_property
    def jobs(self) -> dict[str, Job]:
        """By each file that they make."""
        jobs = [self._records_job(DATASETS[name]) for name, kind in self.kinds.items() if kind != "absent"]
        jobs += [job for study in self.studies.values() for job in study.all()]
        return {file: job for job in [*jobs, report_job("results", self.studies)] for file in job.makes}

    def question_jobs(self) -> list[tuple[str, Job]]:
        """Each with the name of its study."""
        asked = [(name, jobs) for name, study in self.studies.items() for _, jobs in study.asked + study.on_request]
        return [(name, job) for name, jobs in asked for job in jobs if job.rule == "question"]

    def executables(self, job: Job) -> list[str]:
        """Those that CmdStan must compile before it runs."""
        kinds = job.stan.kinds if job.stan and self.software.uses_cmdstan else []
        return [f"{COMPILED}/{built_name(PROGRAM_OF[kind], self.software.engine)}{EXTENSION}" for kind in kinds]

    def check_engine(self) -> None:
        if any(map(self.executables, self.jobs.values())):
            self.software.check()

    def fit_threads(self, cores: int) -> int:
        """With many fits, running them side by side wastes less than sharing each one's chains out."""
        at_once = sum(job.rule == "fit" and not job.needs for job in self.jobs.values())
        return max(1, min(self.config.counts.sampling.chains, cores // max(at_once, 1)))

    @cached_property
    def _awaited(self) -> set[str]:
        return {file for job in self.jobs.values() if job.rule == "question" and not job.local for file in job.needs}

    def priority(self, file: str) -> int:
        """Of the job that makes it. Those that begin long chains go first, and figures fill the gaps at the end."""
        job = self.jobs[file]
        if job.rule != "question":
            return PRIORITIES.get(job.rule, 0)
        return PRIORITIES["question"] + bool(job.stan or self._awaited.intersection(job.makes))

    def targets(self) -> dict[str, list[str]]:
        """The files behind each study's name, each published figure's, and what is made on request."""
        targets = {name: study.results for name, study in self.studies.items()}
        for name, study in self.studies.items():
            if study.published:
                targets[name] += [file for other in study.published.companions for file in self.studies[other].results]
                targets |= {plot.name: study.figure_files([plot]) for plot in study.plots if plot.name not in FIGURES}
                targets |= {f"{name}_{own.name}": study.figure_files(own.figures) for own, _ in study.on_request}
        return targets

    def files_behind(self, targets: Collection[str]) -> list[str]:
        """Those that the targets are made from, and their own. With any target that is not known here, all files."""
        named = self.targets() | {file: [file] for file in self.jobs}
        known = targets and all(target in named for target in targets)
        waiting = [file for target in targets for file in named[target]] if known else list(self.jobs)
        found: dict[str, None] = {}
        while waiting:
            if (file := waiting.pop()) not in found:
                found[file] = None
                if job := self.jobs.get(file):
                    waiting += [*job.makes, *job.needs, *job.records.values()]
        return [file for file in found if file in self.jobs or file.startswith(f"{DOWNLOADS}/")]
