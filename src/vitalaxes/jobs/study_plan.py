"""One study within a run: all that a declaration needs to describe its jobs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from vitalaxes.inference.stan.programs import PROGRAM_OF
from vitalaxes.jobs.deferred import deferred, reference
from vitalaxes.jobs.job import Call, Excerpt, Job, Jobs, StanRun, call
from vitalaxes.results import Stamp
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.analyses import MAIN, Analysis, AnyAnalysis
from vitalaxes.spec.config import Config, Counts, Runs, Sampling
from vitalaxes.spec.data import Data
from vitalaxes.spec.study import Study
from vitalaxes.verdicts import CONTRADICTIONS

with deferred():
    from vitalaxes.jobs import cases, fits


@dataclass(frozen=True)
class StudyPlan:
    study: Study
    config: Config
    data: str = "field"  # the source of its records, as results are stamped
    record_files: dict[str, str] = field(default_factory=dict)
    has_records: bool = True  # false where an optional data set cannot be had
    engine: str = "embedded"  # and its version
    checksums: dict[str, str] = field(default_factory=dict)  # of the study's own files, by table

    @property
    def counts(self) -> Counts:
        return self.config.counts

    @cached_property
    def variants(self) -> dict[str, Study]:
        return {name: self.study.variant(name) for name in (MAIN, *self.study.variants)}

    @cached_property
    def fitted(self) -> dict[str, Study]:
        """The variants whose vital rates have a fit."""
        return {name: variant for name, variant in self.variants.items() if variant.can_be_fitted}

    def file(self, name: str) -> str:
        return f"results/{self.study.name}/{name}"

    def tables(self, *names: str) -> list[str]:
        return [self.file(f"tables/{name}.csv") for name in names]

    def fits(self, *names: str) -> list[str]:
        return [self.file(f"fits/{name}.nc") for name in names]

    def seed(self, *labels: str | int) -> int:
        return derive_seed(self.config.seed, self.study.name, *labels)

    def excerpt(self, *analyses: type[Analysis], variants: Collection[str] = (), of: str | None = None) -> Excerpt:
        """Of the study, or of one variant as if it were the study."""
        study = self.variants[of] if of else self.study
        content = study.excerpt([kind.key for kind in analyses], variants)
        return Excerpt(content=content, analyses=list(map(reference, analyses)))

    def excerpt_with_environments(self) -> Excerpt:
        """With the analyses that say which disturbances and climates the study is about."""
        kinds = [type(spec) for spec in self.study.analyses.asked if spec.spans or spec.other_climates]
        return self.excerpt(*kinds, variants=self.variants)

    def data_of(self, variant: str) -> Data:
        """Without the paths of its files, which a job has apart."""
        data = self.variants[variant].data_in_use()
        tables = {key: table.model_copy(update={"file": None}) for key, table in data.tables.items()}
        return data.model_copy(update={"tables": tables})

    def stan(self, *kinds: str, sampling: Sampling | None = None) -> StanRun:
        """For a job that may make fits of these kinds."""
        sampled = sorted(set(kinds) & set(PROGRAM_OF))
        settled = self.config.stan.model_copy(update={"engine": self.engine.split()[0]})
        engine = self.engine if sampled else ""
        return StanRun(sampling=sampling or self.counts.sampling, stan=settled, engine=engine, kinds=sampled)

    def job(
        self,
        name: str,
        call: Call,
        makes: list[str],
        needs: Sequence[str] = (),
        *,
        study: Excerpt | None = None,
        records: bool = False,
        stan: StanRun | None = None,
        seed: int | None = None,
        simulated: bool = False,
        local: bool = False,
    ) -> Job:
        """`stan` is for a job that may fit. `simulated` marks a simulation within a study of field data."""
        data = "simulated" if simulated and self.data != "standin" else self.data
        return Job(
            rule="fit" if makes[0].endswith(".nc") else "question",
            name=name,
            call=call,
            makes=makes,
            needs=list(needs),
            records=self.record_files if records else {},
            checksums=self.checksums if records else {},
            study=study,
            seed=self.seed(name) if seed is None else seed,
            stamp=Stamp(data, self.config.scale, fitted=bool(stan) or simulated),  # what it needs adds its own
            stan=stan,
            local=local,
        )

    def fit_jobs(self) -> Jobs:
        accepted = [check for check in CONTRADICTIONS if check in self.study.accept]
        for name, variant in self.fitted.items():
            fit = call(fits.fit_variant, model=variant.rate_model(), data=self.data_of(name), accepted=accepted)
            stan = self.stan(variant.kind)
            yield self.job(name, fit, self.fits(name), records=True, stan=stan, seed=self.seed("fit", name))

    def analysis(
        self, kind: type[AnyAnalysis], analyse: "cases.Analyse[AnyAnalysis]", runs: Runs, *tables: str
    ) -> Jobs:
        """The job that runs each case of an analysis, if the study asks for it."""
        if spec := self.study.asks(kind):
            variants = {case.variant for case in spec.cases}
            run, study = call(cases.run_analysis, analyse=analyse, runs=runs), self.excerpt(kind, variants=variants)
            needs = self.fits(*(name for name in self.fitted if name in variants))
            reads = spec.reads_records or any(self.variants[name].projection.covariates for name in variants)
            # The records give the present density, and say whose numbers it follows.
            reads |= any(self.variants[name].feels_density for name in variants if name in self.fitted)
            # Questions about one risk meet the same years, so that chance does not give a report two values of it.
            seed = self.seed("viability" if spec.has_horizon else kind.key)
            yield self.job(kind.key, run, self.tables(*tables), needs, study=study, records=reads, seed=seed)
