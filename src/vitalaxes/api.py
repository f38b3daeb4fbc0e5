"""The Python interface, for notebooks. It gives the same numbers as `vitalaxes run`. See docs/api.md."""

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from vitalaxes.aliases import Tables
from vitalaxes.caches import is_writable
from vitalaxes.errors import InputError, suggest
from vitalaxes.inference.posterior import Fit, UnmadeFit
from vitalaxes.jobs.deferred import load, reference
from vitalaxes.jobs.job import Job
from vitalaxes.jobs.study_plan import StudyPlan
from vitalaxes.locations import STUDIES
from vitalaxes.matrices.life_history import METRICS, LifeHistory
from vitalaxes.matrices.spectrum import Spectrum, measure, reduce
from vitalaxes.matrices.transients import INDICES, Transients
from vitalaxes.planning import catalogue
from vitalaxes.planning.in_memory import InMemory, as_if_read
from vitalaxes.planning.plan import Plan
from vitalaxes.planning.study_jobs import StudyJobs, figure_options
from vitalaxes.plotting import style
from vitalaxes.published.study import Published
from vitalaxes.questions.integrated import computation as integrated
from vitalaxes.questions.smooths.computation import smooth_tables
from vitalaxes.questions.vital_rates import computation as vital_rates
from vitalaxes.questions.vital_rates.declaration import fit_tables
from vitalaxes.results import Stamp
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.data import Data
from vitalaxes.spec.study import Study
from vitalaxes.verdicts import ALARM, TRUST, alarms

__all__ = ["InputError", "ask", "describe", "fit", "load_study", "plot", "project", "trust"]
__all__ += ["life_history", "reduce_kernel"]  # of any matrices


def load_study(path: Path | str) -> Study:
    """Read and validate a study file. A published study's name also serves."""
    published = str(path) in [entry.name for entry in catalogue.PUBLISHED_STUDIES] and not Path(path).is_file()
    return catalogue.load_study(STUDIES / f"{path}.yaml" if published else path)


def _published(study: Study) -> Published | None:
    """Only as it stands has a published study its own tables and figures."""
    entry = next((entry for entry in catalogue.PUBLISHED_STUDIES if entry.name == study.name), None)
    return entry if entry and study == catalogue.load_study(STUDIES / f"{study.name}.yaml") else None


def _same_records(fit: Fit, plan: StudyPlan) -> bool:
    """Whether the tables that it read are still the same, and read in the same way. An older fit does not say."""
    if "data_sha256" not in fit.tree.attrs:
        return True
    name = MAIN if plan.study.integrated else fit.name
    used, then = plan.variants[name].fitted_tables, json.loads(fit.tree.attrs["data_sha256"])
    files = [key for key in {*then, *plan.checksums} if key.split()[0] in used]  # those of each year are `table 2015`
    if any(then.get(key) != plan.checksums.get(key) for key in files):
        return False
    if "reading" not in fit.tree.attrs:
        return True
    read, now = Data.model_validate_json(fit.tree.attrs["reading"]).tables, plan.data_of(name).tables
    return all(read.get(key) == now[key] for key in used)


def _is_of(fit: Fit, plan: StudyPlan) -> bool:
    if spec := plan.study.integrated:
        same_model = fit.tree.attrs.get("integrated") == spec.model_dump_json()
    else:
        variant = plan.variants.get(fit.name)
        same_model = variant is not None and "model" in fit.tree.attrs and fit.model == variant.rate_model()
    return same_model and _same_records(fit, plan)


@contextmanager
def _running(
    study: Study, trees: Iterable[xr.DataTree], config: dict[str, Any]
) -> Iterator[tuple[InMemory, StudyJobs]]:
    """With those of the fits that are of the study as it is now. Its records come from where theirs did."""
    fits = list(map(Fit.of, trees))
    kind = next((fit.stamp.data for fit in fits if fit.stamp.data != "simulated"), None)
    plan = Plan(config, [(study, _published(study))], kind)
    jobs, near = plan.studies[study.name], "." if is_writable(Path()) else None
    with threadpool_limits(1), TemporaryDirectory(prefix=".vitalaxes-", dir=near) as scratch:
        run = InMemory(plan, Path(scratch))
        run.fits = {jobs.plan.fits(fit.name)[0]: fit for fit in fits if _is_of(fit, jobs.plan)}
        yield run, jobs


def _tables(run: InMemory, jobs: Iterable[Job]) -> Tables:
    files = []
    for job in (job for job in jobs if job.rule == "question"):
        if job.makes[0] not in run.tables:
            run.run(job)
        files += [file for file in job.makes if file in run.tables and Path(file).parent.name == "tables"]
    return {Path(file).stem: run.tables[file][0].assign(**run.tables[file][1].fields()) for file in files}


def _warn(stamps: Iterable[Stamp], tables: Tables) -> None:
    lines = [line for stamp in stamps for line in replace(stamp, scale="standard").warnings()]
    for line in [*dict.fromkeys(lines), *(ALARM + alarm.message for alarm in alarms(tables))]:
        warnings.warn(line, RuntimeWarning, stacklevel=3)


def fit(study: Study, variant: str = "main", **config: Any) -> xr.DataTree:
    """Fit the study's vital rates or integrated model. Keywords are those of the config, such as `scale` and `seed`.

    The tree is that of `fits/<variant>.nc`. A fit that has not converged, or is of a stand-in, gives a RuntimeWarning.
    """
    with _running(study, (), config) as (run, jobs):
        files = {Path(file).stem: file for file in jobs.fits}
        if variant not in (known := [*jobs.plan.variants, *files]):
            raise InputError(f"{study.name}: no variant '{variant}'; {suggest(variant, set(known))}")
        if variant not in files:
            raise InputError(f"{study.name}: no rate has a response to fit, or a table that it needs was not supplied")
        run.run(run.plan.jobs[files[variant]])
    result = run.fits[files[variant]]
    if isinstance(result, UnmadeFit):
        raise InputError(f"variant '{variant}': {result.tree.attrs['cause']}")
    result.tree.attrs.update(result.stamp.fields())
    _warn((made.stamp for made in run.fits.values()), {})
    return result.tree


def describe(tree: xr.DataTree) -> Tables:
    """The tables of a fit, such as `parameters`, `rates` and `axes`."""
    result = Fit.of(tree)
    if "integrated" in tree.attrs:
        tables = integrated.describe(result)
    else:
        fits, wanted = {result.name: result}, fit_tables(result.model, lagged=bool(result.model.lag_drivers))
        tables = vital_rates.describe(fits, wanted) | smooth_tables(fits)
    return {key: table.assign(**result.stamp.fields()) for key, table in tables.items() if len(table)}


def ask(study: Study, question: str, *trees: xr.DataTree, **config: Any) -> Tables:
    """The tables of any question that the study asks. The fits that it needs are made, unless they are passed.

    What did not converge, a stand-in and each alarm give a RuntimeWarning.
    """
    with _running(study, trees, config) as (run, jobs):
        if len(run.fits) < len(trees):
            raise InputError(f"{study.name}: a fit is not of the study as it is now, or was passed twice")
        asked = [(own.name, job) for own, own_jobs in jobs.asked + jobs.on_request for job in own_jobs]
        if question not in (names := {name for name, _ in asked}):
            raise InputError(f"{study.name}: does not ask '{question}'; {suggest(question, names)}")
        tables = _tables(run, [job for name, job in asked if name == question])
    _warn((Stamp.from_fields(table.iloc[0]) for table in tables.values() if len(table)), tables)
    return tables


def project(study: Study, *trees: xr.DataTree, analysis: str = "growth", **config: Any) -> Tables:
    """Run one of the study's analyses, with a fit for each variant that it uses. Returns its tables."""
    specs = {spec.key: spec for spec in study.analyses.asked}
    if analysis not in specs:
        raise InputError(f"{study.name}: analyses has no '{analysis}' to project; {suggest(analysis, specs)}")
    with _running(study, trees, config) as (run, jobs):
        for name in (case.variant for case in specs[analysis].cases):
            if jobs.plan.variants[name].fitted and jobs.plan.fits(name)[0] not in run.fits:
                raise InputError(
                    f"{study.name}: needs a fit of its present rates and records: fit(study, variant='{name}')"
                )
        return _tables(run, [job for job in jobs.computations if job.name == analysis])


def trust(study: Study, tree: xr.DataTree, **config: Any) -> Tables:
    """Check the main fit against the records: the tables `trust` and, for a life cycle, `census_check`.

    Each alarm gives a RuntimeWarning.
    """
    with _running(study, [tree], config) as (run, jobs):
        if TRUST not in jobs.tables or jobs.plan.fits(MAIN)[0] not in run.fits:
            raise InputError(
                f"{study.name}: needs a life_cycle, and a fit of its present rates and records: fit(study)"
            )
        tables = _tables(run, [run.plan.jobs[jobs.plan.tables(TRUST)[0]]])
    _warn((), tables)
    return tables


def plot(study: Study, tables: Mapping[str, pd.DataFrame], figure: str) -> Figure:
    """One of the report's figures, from the tables that the functions above gave."""
    published = _published(study)
    own = [plot for question in (published, *published.on_request) for plot in question.figures] if published else []
    drawable = {plot.name: plot for plot in [*catalogue.FIGURES.values(), *own] if set(plot.tables) <= set(tables)}
    if figure not in drawable:
        raise InputError(f"these tables make no figure '{figure}'; {suggest(figure, drawable)}")
    chosen = drawable[figure]
    stamp = Stamp.combine(Stamp.from_fields(tables[key].iloc[0]) for key in chosen.tables)
    used = {key: as_if_read(tables[key]) for key in (*chosen.tables, *chosen.also) if key in tables}
    with mpl.rc_context(style.STYLE):
        drawn = style.drawn(load(reference(chosen.draw)), used, figure_options(study, published, chosen))
        style.mark(drawn, stamp, [alarm.check for alarm in alarms(tables)])
    return drawn


def _square(matrix: ArrayLike, name: str, like: np.ndarray | None = None) -> np.ndarray:
    values = np.asarray(matrix, dtype=float)
    if values.ndim != 2 or values.shape != (values.shape[::-1] if like is None else like.shape):
        expected = "a square matrix of the same size as the others"
        raise InputError(f"{name}: expected {expected}; found the shape {values.shape}")
    if not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(f"{name}: has a missing or negative entry")
    return values


def life_history(survival: ArrayLike, fecundity: ArrayLike, start: ArrayLike | None = None) -> pd.DataFrame:
    """Life-history metrics and transient indices of U and F, each with its `value` or the `reason` that it has none.

    With `start`, they are of that cohort; otherwise of the stable population's newborns, and bounds over all starts.
    """
    kept = _square(survival, "survival")
    cohort = None if start is None else np.asarray(start, dtype=float)
    if cohort is not None and (cohort.shape != kept.shape[:1] or cohort.min() < 0 or not 0 < cohort.sum() < np.inf):
        raise InputError(f"start: expected {len(kept)} numbers, none negative and not all zero")
    history = LifeHistory(kept, _square(fecundity, "fecundity", kept), cohort)
    transients = Transients(history.spectrum, None if cohort is None else cohort[:, None])
    values = measure(history, METRICS) | measure(transients, INDICES)
    return pd.DataFrame(list(values.values()), pd.Index(list(values), name="quantity"))


def reduce_kernel(kernel: ArrayLike, classes: ArrayLike) -> pd.DataFrame:
    """Merge the rows and columns that share a label in `classes`, keeping the growth rate."""
    matrix, labels = _square(kernel, "kernel"), np.asarray(classes)
    if labels.shape != matrix.shape[:1] or (spectrum := Spectrum(matrix)).growth == 0:
        raise InputError(f"classes: expected {len(matrix)} labels, for a kernel whose growth rate is above 0")
    codes, names = pd.factorize(labels)
    return pd.DataFrame(reduce(matrix, codes, spectrum.stable), names, names)
