"""The validated config and studies of a run, and the slice of them that each rule gets.

A rule's params hold all that its result depends on and nothing else, so reruns are exact.
"""

from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any

from vitalaxes.data.download import manifest
from vitalaxes.errors import InputError, suggest
from vitalaxes.inference.cmdstan import installation
from vitalaxes.locations import RESOURCES, STUDIES, WORKFLOW
from vitalaxes.results import Stamp
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.base import validated
from vitalaxes.spec.config import Config
from vitalaxes.spec.study import Study, load_study
from vitalaxes.workflow.catalogue import FigureEntry, Published, catalogue, claims
from vitalaxes.workflow.digest import code_digest
from vitalaxes.workflow.products import Products, figure_labels
from vitalaxes.workflow.sources import DOWNLOADS, Sources

# Folders and rules of the workflow's own.
TAKEN_NAMES = [
    *("downloads", "records", "logs", "all", "download", "fit", "figure", "report", "study_report", "summary"),
    *(
        "provenance",
        "predictive_checks",
        "cross_validation",
        "model_comparison",
        "simulation_batch",
        "simulation_tables",
    ),
]

SHOWN = [
    *("diagnostics", "rows", "parameters", "smooth_fits", "smooth_choices", "model_comparison", "life_history"),
    *("integrated_diagnostics", "integrated_records", "integrated_parameters"),
    *("density_forms", "joint_diagnostics", "joint_parameters"),
]


class Plan:
    def __init__(self, settings: dict[str, Any]) -> None:
        self.config = validated(Config, settings, "config")
        self.sources = Sources.from_config(self.config)
        own = self.config.study
        self.published: dict[str, Published] = {} if own else catalogue().studies
        files = [Path(own)] if own else [STUDIES / f"{name}.yaml" for name in self.published]
        self.studies = {study.name: study for study in map(load_study, files)}
        # Side by side, because each may have to wait for the network.
        datasets = list(dict.fromkeys(filter(None, map(self._named_dataset, self.studies))))
        with ThreadPoolExecutor(len(datasets) + 1) as pool:
            self.kinds = dict(zip(datasets, pool.map(self.sources.kind, datasets), strict=True))
        for file, study in zip(files, self.studies.values(), strict=True):
            self._check(file, study)
        self.products = {
            name: Products(study, self.published.get(name), not self.lacks_records(name))
            for name, study in self.studies.items()
        }

    def _check(self, file: Path, study: Study) -> None:
        if study.name in TAKEN_NAMES:
            raise InputError(f"{file}: name: '{study.name}' is taken by the workflow; choose another")
        for key, table in study.data.tables.items() if study.data else []:
            if table.file and not Path(table.file).is_file():
                raise InputError(f"{file}: data.tables.{key}.file: there is no file {table.file}")
        if dataset := self._named_dataset(study.name):
            known = catalogue().datasets[dataset].tables
            for key, table in study.data.stored.items() if study.data else []:
                if not table.file and key not in known:
                    raise InputError(f"{file}: data.tables.{key}: '{dataset}' has no such table; {suggest(key, known)}")

    def seed(self, *labels: str | int) -> int:
        return derive_seed(self.config.seed, *labels)

    def code(self, script: str, *references: str) -> str:
        return code_digest(WORKFLOW / "scripts" / f"{script}.py", *references)

    # Records

    def lacks_records(self, study: str) -> bool:
        return self.kinds.get(self._named_dataset(study) or "") == "absent"

    def dataset(self, study: str) -> str | None:
        return None if self.lacks_records(study) else self._named_dataset(study)

    def _named_dataset(self, study: str) -> str | None:
        """The public data set, unless the study's own files replace all of it."""
        data = self.studies[study].data
        return data.dataset if data and not all(table.file for table in data.stored.values()) else None

    def data_kind(self, study: str) -> str:
        if dataset := self.dataset(study):
            return self.kinds[dataset]
        data = self.studies[study].data
        return "field" if data and not data.simulated and not self.lacks_records(study) else "simulated"

    def raw_files(self, dataset: str) -> list[str]:
        if self.kinds[dataset] == "standin":
            return [str(RESOURCES / "standin" / f"{catalogue().datasets[dataset].recipe or dataset}.yaml")]
        return [f"{DOWNLOADS}/{path}" for path in catalogue().datasets[dataset].files]

    def records_task(self, dataset: str) -> dict[str, Any]:
        entry, kind = catalogue().datasets[dataset], self.kinds[dataset]
        make = str(entry.standin if kind == "standin" else entry.tidy)
        seed = self.seed("standin", dataset) if kind == "standin" else None
        return {"kind": kind, "make": make, "seed": seed, "code": self.code("records", make)}

    def record_files(self, study: str) -> dict[str, str]:
        """Named inputs: the data set's folder, and `table_<name>` for each of the user's files."""
        data, dataset = self.studies[study].data, self.dataset(study)
        own = {f"table_{key}": table.file for key, table in (data.tables if data else {}).items() if table.file}
        return own | ({"records": f"results/records/{dataset}"} if dataset else {})

    # Fits

    def variants(self, study: str) -> list[str]:
        """Those that have a fit."""
        return self.products[study].fitted

    def variant(self, study: str, name: str) -> Study:
        return self.products[study].variants[name]

    def fit_threads(self, cores: int) -> int:
        """With many fits, running them side by side wastes less than sharing each one's chains out."""
        fits = sum(len(self.variants(study)) for study in self.studies)
        return max(1, min(self.config.counts.sampling.chains, cores // max(fits, 1)))

    def fits(self, study: str, variants: list[str] | None = None) -> list[str]:
        return [
            f"results/{study}/fits/{variant}.nc"
            for variant in self.variants(study)
            if variants is None or variant in variants
        ]

    def tables_spec(self, study: str, variant: str = MAIN) -> str:
        return self.variant(study, variant).data_in_use().model_dump_json(exclude={"tables": {"__all__": {"file"}}})

    def sampler_task(self) -> dict[str, Any]:
        cmdstan = installation() if self.config.stan.engine != "embedded" else None
        return {
            "sampling": self.config.counts.sampling.model_dump(),
            "stan": self.config.stan.model_dump(),
            "scale": self.config.scale,
            "engine": cmdstan.name if cmdstan else version("stanli"),
        }

    def fit_task(self, study: str, variant: str) -> dict[str, Any]:
        return self.sampler_task() | {
            "name": variant,
            # As text, because the order of rates and tables matters and the cache sorts keys.
            "model": self.variant(study, variant).rate_model().model_dump_json(),
            "tables": self.tables_spec(study, variant),
            "data": self.data_kind(study),
            "seed": self.seed(study, "fit", variant),
            "code": self.code("fit"),
        }

    def cross_validation_files(self, study: str) -> list[str]:
        variants = [name for name in self.studies[study].cross_validate if name in self.variants(study)]
        return [f"results/{study}/cross_validation/{name}.csv" for name in variants]

    def cross_validation_task(self, study: str, variant: str) -> dict[str, Any]:
        return self.fit_task(study, variant) | {
            "counts": self.config.counts.cross_validation.model_dump(),
            "seed": self.seed(study, "cross_validation", variant),
            "code": self.code("cross_validation"),
        }

    # Analyses

    def analysis_variants(self, study: str, analysis: str) -> list[str]:
        return list(dict.fromkeys(case.variant for case in getattr(self.studies[study].analyses, analysis).cases))

    def study_for(self, study: str, analysis: str) -> str:
        """The study as JSON, less all that this analysis does not use."""
        return self.studies[study].for_jobs([analysis], self.analysis_variants(study, analysis))

    def analysis_inputs(self, study: str, analysis: str) -> dict[str, Any]:
        weather = getattr(getattr(self.studies[study].analyses, analysis), "climates", None)
        return {"fits": self.fits(study, self.analysis_variants(study, analysis))} | (
            self.record_files(study) if weather else {}
        )

    def step_inputs(self, study: str, name: str) -> dict[str, Any]:
        entry = self.products[study].steps[name]
        fits = self.fits(study) if entry.fits == "all" else [f"results/{study}/fits/{fit}.nc" for fit in entry.fits]
        return {"fits": fits, "tables": self.table_files(study, entry.needs)} | (
            self.record_files(study) if entry.reads else {}
        )

    def step_task(self, study: str, name: str) -> dict[str, Any]:
        entry, spec = self.products[study].steps[name], self.studies[study]
        sampler = self.sampler_task() if entry.saves else {"sampling": {}, "stan": {}, "scale": self.config.scale}
        return sampler | {
            "name": name,
            "run": entry.run,
            "study": spec.for_jobs(entry.analyses, spec.variants if entry.fits else ()),
            "reads": [] if self.lacks_records(study) else entry.reads,
            "counts": self.config.counts.model_dump(include={entry.counts or ""}),
            "data": self.data_kind(study)
            if self.data_kind(study) == "standin"
            else entry.data or self.data_kind(study),
            "seed": self.seed(study, name),
            "code": self.code("step", entry.run),
        }

    def analysis_task(self, study: str, analysis: str) -> dict[str, Any]:
        run = catalogue().analyses[analysis].run
        return {
            "study": self.study_for(study, analysis),
            "analysis": analysis,
            "run": run,
            "runs": getattr(self.config.counts, catalogue().analyses[analysis].counts).model_dump(),
            "stamp": self.stamp(study).fields(),
            "seed": self.seed(study, analysis),
            "code": self.code("analysis", run),
        }

    def stamp(self, study: str) -> Stamp:
        return Stamp(self.data_kind(study), self.config.scale)

    def tables(self, study: str) -> list[str]:
        return self.products[study].tables

    def table_files(self, study: str, tables: list[str] | None = None) -> list[str]:
        return [f"results/{study}/tables/{table}.csv" for table in (self.tables(study) if tables is None else tables)]

    # Figures and the report

    def figures(self, study: str) -> dict[str, FigureEntry]:
        return self.products[study].figures

    def figure(self, study: str, name: str) -> FigureEntry:
        return (self.figures(study) | (self.published[study].optional_figures if study in self.published else {}))[name]

    def figure_files(self, study: str, figure: str | None = None) -> list[str]:
        names = [figure] if figure else self.figures(study)
        return [f"results/{study}/figures/{name}.{kind}" for name in names for kind in ("png", "pdf")]

    def results(self, study: str) -> list[str]:
        """Each is asked for by name, or Snakemake would not replace one that is missing."""
        saved = [f"fits/{fit}.nc" for step in self.products[study].steps.values() for fit in step.saves]
        own = [
            f"results/{study}/{name}" for name in ("report.html", "replication.csv", "summary.json", "run.json", *saved)
        ]
        return own + self.fits(study) + self.table_files(study) + self.figure_files(study)

    def existing_files(self) -> list[Path]:
        """Results of these studies that a job might read, or a user take for finished."""
        files = ["results/report.html", "results/replication.csv", *(f"{DOWNLOADS}/{path}" for path in manifest())]
        files += [file for study in self.studies for file in self.results(study) + self.cross_validation_files(study)]
        folders = [
            *(f"results/{study}/replicates" for study in self.studies),
            *(f"results/records/{name}" for name in self.kinds),
        ]
        return [
            *filter(Path.exists, map(Path, files)),
            *(file for folder in folders for file in Path(folder).glob("[!.]*.csv")),
        ]

    def targets(self) -> dict[str, list[str]]:
        """The files behind each study's name, and each published figure's."""
        targets = {study: self.results(study) for study in self.studies}
        for study, entry in self.published.items():
            targets[study] += [file for other in entry.companions for file in self.results(other)]
            targets |= {name: self.figure_files(study, name) for name in entry.figures if name in self.figures(study)}
        return targets

    def figure_task(self, study: str, figure: str) -> dict[str, Any]:
        entry, labels = self.figure(study, figure), figure_labels(self.studies[study])
        labels |= self.published[study].options if study in self.published else {}
        return {
            "draw": entry.draw,
            "options": labels | entry.options,
            "code": self.code("figure", entry.draw),
        }

    def source_text(self, study: str) -> str:
        dataset, data = self.dataset(study), self.studies[study].data
        parts = list(
            dict.fromkeys(f"{Path(table.file).name}." for table in (data.tables.values() if data else []) if table.file)
        )
        if data and data.simulated:
            parts.append("These records are simulated.")
        if self.lacks_records(study):
            parts.append(
                f"The data set '{self._named_dataset(study)}' could not be had, so all that needs it was left out."
            )
        elif dataset and self.kinds[dataset] == "standin":
            parts.append(
                f"Records simulated from {Path(self.raw_files(dataset)[0]).name}. They say nothing about the species."
            )
        elif dataset:
            parts.append(catalogue().datasets[dataset].credit)
        parts += [self.published[study].credit] if study in self.published else []
        return " ".join(parts).strip() or "No records: every parameter is given in the study file."

    def summary_task(self, study: str) -> dict[str, Any]:
        spec, published = self.studies[study], self.published.get(study)
        shown = [
            table
            for table in self.tables(study)
            if table in SHOWN or table in (published.shown if published else []) or table.endswith("_mesh")
        ]
        return {
            "heading": {
                "name": study,
                "title": spec.title or study,
                "question": spec.question,
                "source": self.source_text(study),
            },
            "captions": {name: entry.caption for name, entry in self.figures(study).items()},
            "shown": shown,
            "all_simulated": self.data_kind(study) == "simulated",
            "findings": published.findings if published else None,
            "claims": claims(study) if published else [],
            "stamp": self.stamp(study).fields(),
            "code": self.code("summary", *([published.findings] if published else [])),
        }

    def checksummed_files(self, study: str) -> list[str]:
        own = [path for key, path in self.record_files(study).items() if key != "records"]
        return own + (self.raw_files(dataset) if (dataset := self.dataset(study)) else [])

    def provenance_task(self, study: str) -> dict[str, Any]:
        packages = [
            "vitalaxes",
            "snakemake",
            "stanli",
            "cmdstanpy",
            "numpy",
            "scipy",
            "numba",
            "pandas",
            "arviz-stats",
        ]
        return {
            "data": self.data_kind(study),
            "config": self.config.model_dump(mode="json", exclude={"data_mirror", "data_url"}),
            "study": self.studies[study].model_dump(mode="json"),
            "versions": {package: version(package) for package in packages},
        }
