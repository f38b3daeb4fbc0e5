"""The validated config and studies of a run, and the files that it makes."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from vitalaxes.data.download import manifest, public_source
from vitalaxes.errors import InputError, suggest
from vitalaxes.locations import DOWNLOADS, STUDIES
from vitalaxes.results import Stamp
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.base import merged, validated
from vitalaxes.spec.config import Config
from vitalaxes.spec.study import Study, load_study
from vitalaxes.studies.recipes import recipe_file
from vitalaxes.workflow.catalogue import FigureEntry, Published, catalogue
from vitalaxes.workflow.products import Products
from vitalaxes.workflow.sources import Sources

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


def _public_dataset(study: Study) -> str | None:
    """The public data set, unless the study's own files replace all of it."""
    data = study.data
    return data.dataset if data and not all(table.file for table in data.stored.values()) else None


def refuse_unrunnable(file: Path, study: Study) -> None:
    """What a valid study file can still get wrong, before its records are read."""
    if study.name in TAKEN_NAMES:
        raise InputError(f"{file}: name: '{study.name}' is taken by the workflow; choose another")
    for key, table in study.data.tables.items() if study.data else []:
        if table.file and not Path(table.file).is_file() and not public_source(table.file):
            raise InputError(f"{file}: data.tables.{key}.file: there is no file {table.file}")
    if dataset := _public_dataset(study):
        if dataset not in (datasets := catalogue().datasets):
            raise InputError(f"{file}: data.dataset: unknown data set '{dataset}'; {suggest(dataset, datasets)}")
        known = datasets[dataset].tables
        for key, table in study.data.stored.items() if study.data else []:
            if not table.file and key not in known:
                raise InputError(f"{file}: data.tables.{key}: '{dataset}' has no such table; {suggest(key, known)}")


class Plan:
    def __init__(self, settings: dict[str, Any]) -> None:
        self.config = validated(Config, settings, "config")
        self.sources = Sources.from_config(self.config)
        own = self.config.study
        self.published: dict[str, Published] = {} if own else catalogue().studies
        self._own_configs = {
            name: validated(
                Config, settings | {"counts": merged(entry.thesis_counts, settings.get("counts", {}))}, "config"
            )
            for name, entry in self.published.items()
            if self.config.scale == "thesis"
        }
        files = [Path(own)] if own else [STUDIES / f"{name}.yaml" for name in self.published]
        self.studies = {study.name: study for study in map(load_study, files)}
        for file, study in zip(files, self.studies.values(), strict=True):
            refuse_unrunnable(file, study)
        # Side by side, because each may have to wait for the network.
        datasets = list(dict.fromkeys(filter(None, map(self._named_dataset, self.studies))))
        with ThreadPoolExecutor(len(datasets) + 1) as pool:
            self.kinds = dict(zip(datasets, pool.map(self.sources.kind, datasets), strict=True))
        self.products = {
            name: Products(study, self.published.get(name), not self.lacks_records(name))
            for name, study in self.studies.items()
        }

    def seed(self, *labels: str | int) -> int:
        return derive_seed(self.config.seed, *labels)

    def config_of(self, study: str) -> Config:
        """With the counts that this study is run at."""
        return self._own_configs.get(study, self.config)

    # Records

    def lacks_records(self, study: str) -> bool:
        return self.kinds.get(self._named_dataset(study) or "") == "absent"

    def dataset(self, study: str) -> str | None:
        return None if self.lacks_records(study) else self._named_dataset(study)

    def _named_dataset(self, study: str) -> str | None:
        return _public_dataset(self.studies[study])

    def data_kind(self, study: str) -> str:
        if dataset := self.dataset(study):
            return self.kinds[dataset]
        data = self.studies[study].data
        return "field" if data and not data.simulated and not self.lacks_records(study) else "simulated"

    def raw_files(self, dataset: str) -> list[str]:
        if self.kinds[dataset] == "standin":
            return [str(recipe_file(catalogue().datasets[dataset].recipe or dataset))]
        return [f"{DOWNLOADS}/{path}" for path in catalogue().datasets[dataset].files]

    def record_files(self, study: str) -> dict[str, str]:
        """Named inputs: the data set's folder, and `table_<name>` for each of the user's files."""
        data, dataset = self.studies[study].data, self.dataset(study)
        own = {
            f"table_{key}": f"{DOWNLOADS}/{source.path}" if (source := public_source(table.file)) else table.file
            for key, table in (data.tables if data else {}).items()
            if table.file
        }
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

    def cross_validation_files(self, study: str) -> list[str]:
        variants = [name for name in self.studies[study].cross_validate if name in self.variants(study)]
        return [f"results/{study}/cross_validation/{name}.csv" for name in variants]

    # Analyses

    def analysis_variants(self, study: str, analysis: str) -> list[str]:
        return list(dict.fromkeys(case.variant for case in getattr(self.studies[study].analyses, analysis).cases))

    def stamp(self, study: str) -> Stamp:
        return Stamp(self.data_kind(study), self.config.scale)

    def tables(self, study: str) -> list[str]:
        return self.products[study].tables

    def table_files(self, study: str, tables: list[str] | None = None) -> list[str]:
        return [f"results/{study}/tables/{table}.csv" for table in (self.tables(study) if tables is None else tables)]

    def trust_files(self, study: str) -> list[str]:
        return self.table_files(study, ["trust"]) if "trust" in self.tables(study) else []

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
