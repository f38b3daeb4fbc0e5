"""All the jobs of one study: its fits, the questions that it asks, its figures and its report."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from vitalaxes.io.download import public_source
from vitalaxes.jobs.deferred import deferred, reference
from vitalaxes.jobs.job import DATASET, Excerpt, Job, call
from vitalaxes.jobs.question import Plot, Question, Section
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.locations import PACKAGE, to_share
from vitalaxes.planning.catalogue import FIGURES, KEY_FIGURES, QUESTIONS
from vitalaxes.published.study import Dataset, Published
from vitalaxes.results import Stamp
from vitalaxes.spec.study import Study
from vitalaxes.units import size_units
from vitalaxes.verdicts import TRUST
from vitalaxes.wording import sentence

with deferred():
    from vitalaxes.jobs import figures
    from vitalaxes.report import page, summary


def report_job(folder: str, studies: Iterable[str]) -> Job:
    makes = [f"{folder}/report.html", f"{folder}/replication.csv"]
    needs = [f"results/{study}/summary.json" for study in studies]
    return Job(rule="report", name="report", call=call(page.write_studies), makes=makes, needs=needs)


def figure_options(study: Study, published: Published | None, plot: Plot) -> dict[str, Any]:
    disturbance = cycle.disturbance if (cycle := study.life_cycle) else None
    options: dict[str, Any] = {"size_label": study.size_label, "size_units": size_units(study), "step": study.step}
    options["event"] = disturbance.name if disturbance else ""
    options["size_rates"] = cycle.size_rates if cycle else []
    for more in (*(spec.labels for spec in study.analyses.asked), published.options if published else {}, plot.options):
        options.update(more)
    return options


@dataclass(frozen=True)
class StudyJobs:
    plan: StudyPlan
    published: Published | None
    dataset: Dataset | None  # the one that it names, even if that cannot be had
    raw_files: list[str]  # of that data set, or of its stand-in
    versions: dict[str, str]  # of the libraries that its jobs have

    @cached_property
    def asked(self) -> list[tuple[Question, list[Job]]]:
        """The questions that have jobs here, and last the published study itself."""
        asked = [(question, jobs) for question in QUESTIONS if (jobs := list(question.jobs(self.plan)))]
        return [*asked, (self.published, list(self.published.jobs(self.plan)))] if self.published else asked

    @cached_property
    def on_request(self) -> list[tuple[Question, list[Job]]]:
        questions = self.published.on_request if self.published else ()
        return [(question, list(question.jobs(self.plan))) for question in questions]

    @cached_property
    def computations(self) -> list[Job]:
        return [*self.plan.fit_jobs(), *(job for _, jobs in self.asked for job in jobs)]

    @cached_property
    def fits(self) -> list[str]:
        return [job.makes[0] for job in self.computations if job.rule == "fit"]

    @cached_property
    def tables(self) -> list[str]:
        files = [Path(file) for job in self.computations for file in job.makes]
        return [file.stem for file in files if file.parent.name == "tables"]

    @cached_property
    def plots(self) -> list[Plot]:
        of_the_model = [FIGURES["life_cycle"], FIGURES["kernel"]]
        plots = [*self.published.figures, *of_the_model] if self.published else FIGURES.values()
        return [plot for plot in plots if set(plot.tables) <= set(self.tables) and plot.when(self.plan.study)]

    @cached_property
    def captions(self) -> dict[str, str]:
        optional = [plot for question, _ in self.on_request for plot in question.figures]
        return {plot.name: plot.caption for plot in self.plots + optional}

    def figure_files(self, plots: Iterable[Plot]) -> list[str]:
        return [self.plan.file(f"figures/{plot.name}.{kind}") for plot in plots for kind in ("png", "pdf")]

    @property
    def results(self) -> list[str]:
        """Each is asked for by name, or Snakemake would not replace one that is missing."""
        pages = map(self.plan.file, ("report.html", "replication.csv", "summary.json", "run.json"))
        return [*pages, *self.fits, *self.plan.tables(*self.tables), *self.figure_files(self.plots)]

    def all(self) -> Iterator[Job]:
        yield from self.computations
        yield from map(self._figure, self.plots)
        for question, jobs in self.on_request:
            yield from jobs
            yield from map(self._figure, question.figures)
        name = self.plan.study.name
        yield from (self._provenance(), self._summary(), report_job(f"results/{name}", [name]))

    def _figure(self, plot: Plot) -> Job:
        tables = plot.tables + [table for table in plot.also if table in self.tables]
        options = figure_options(self.plan.study, self.published, plot)
        draw = call(figures.draw_figure, draw=plot.draw, tables=tables, options=options)
        needs = self.plan.tables(*tables, *({TRUST} & set(self.tables)))
        return Job(rule="figure", name=plot.name, call=draw, makes=self.figure_files([plot]), needs=needs)

    def _provenance(self) -> Job:
        plan = self.plan
        config = plan.config.model_dump(mode="json", exclude={"data_mirror", "data_url"})
        config["study"] = config["study"] and to_share(config["study"])
        study = plan.study.model_dump(mode="json")
        for table in study["data"]["tables"].values() if plan.study.data else []:
            table["file"] = table["file"] and to_share(table["file"])
        run = {
            "data": plan.data,
            "config": config,
            "study": study,
            "versions": self.versions,
            "stan_engine": plan.engine if any(job.stan and job.stan.kinds for job in self.computations) else None,
        }
        files = {key: file for key, file in plan.record_files.items() if key != DATASET}
        return Job(
            rule="provenance",
            name="provenance",
            call=call(summary.record_run, run=run),
            makes=[plan.file("run.json")],
            needs=plan.tables(*self.tables),
            records=files | {file: file for file in self.raw_files},
            checksums=plan.checksums,
        )

    def _sections(self) -> list[Section]:
        """A figure stands with the question that makes its first table. A published study's own section is first."""
        made_by = {
            Path(file).stem: question.name for question, jobs in self.asked for job in jobs for file in job.makes
        }
        questions = sorted(
            (question for question, _ in self.asked), key=lambda question: question is not self.published
        )
        return [
            Section(
                question.name,
                "What does the study find?"
                if question is self.published
                else question.title or sentence(question.name),
                [question.answer] if question.answer else [],
                question.method,
                {plot.name: plot.caption for plot in self.plots if made_by[plot.tables[0]] == question.name},
            )
            for question in questions
        ]

    def _summary(self) -> Job:
        plan, study = self.plan, self.plan.study
        shown = [table for question, _ in self.asked for table in question.shown if table in self.tables]
        open_plots = [plot.name for plot in self.plots if not plot.folded]
        preferred = [self.published.key_figure if self.published else "", *KEY_FIGURES, *open_plots]
        write = call(
            summary.summarise,
            source=" ".join(self._sources()).strip(),
            sections=self._sections(),
            key_figure=next((name for name in preferred if name in self.captions), None),
            folded=[plot.name for plot in self.plots if plot.folded],
            claims=self.published.claims if self.published else None,
            shown=shown + [table for table in self.tables if table.endswith("_mesh")],
        )
        needs = [*plan.tables(*self.tables), *self.figure_files(self.plots), plan.file("run.json")]
        makes, stamp = [plan.file("summary.json")], Stamp(plan.data, plan.config.scale)
        whole = Excerpt(content=study.portable(), analyses=list(map(reference, study.analyses.kinds)))
        return Job(rule="summary", name="summary", call=write, makes=makes, needs=needs, study=whole, stamp=stamp)

    def _sources(self) -> Iterator[str]:
        data = self.plan.study.data
        files = [table.file for table in (data.tables.values() if data else []) if table.file]
        yield from dict.fromkeys(f"{Path(file).name}." for file in files)
        yield from dict.fromkeys(public.credit for public in map(public_source, files) if public)
        if not (files or self.dataset or self.published):
            yield "No records: every parameter is given in the study file."
        if data and data.simulated:
            yield "These records are simulated."
        if catastrophes := ", ".join(self.plan.study.projection.catastrophes):
            yield f"The projections add catastrophes ({catastrophes}), which the recorded years did not have."
        if self.dataset and not self.plan.has_records:
            yield f"The data set '{self.dataset.name}' could not be had, so all that needs it was left out."
        elif self.plan.data == "standin":
            recipe = Path(self.raw_files[0]).relative_to(PACKAGE).as_posix()
            yield f"Records simulated from {recipe}. They say nothing about the species."
        elif self.dataset:
            yield self.dataset.credit
        if self.published:
            yield self.published.credit
