"""The Python interface, for notebooks. It gives the same numbers as `vitalaxes run`. See docs/api.md."""

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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
from vitalaxes.analysis import fit_summaries
from vitalaxes.analysis.cases import run_cases
from vitalaxes.analysis.matrices.life_history import METRICS, LifeHistory
from vitalaxes.analysis.matrices.spectrum import Spectrum, measure, reduce
from vitalaxes.analysis.matrices.transients import INDICES, Transients
from vitalaxes.analysis.smooth_summaries import smooth_tables
from vitalaxes.analysis.steps import Step
from vitalaxes.analysis.trust.checks import check_life_cycle
from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.errors import InputError, suggest
from vitalaxes.figures.style import STYLE, mark
from vitalaxes.inference.fit import FitJob, fit_rates
from vitalaxes.inference.posterior import Fit
from vitalaxes.results import Stamp
from vitalaxes.seeds import derive_seed
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.base import validated
from vitalaxes.spec.config import Config
from vitalaxes.spec.study import Study, load_study
from vitalaxes.verdicts import ALARM, raised
from vitalaxes.workflow.catalogue import catalogue
from vitalaxes.workflow.digest import load_function
from vitalaxes.workflow.own_files import read_own_files
from vitalaxes.workflow.products import figure_labels, fit_tables

__all__ = ["InputError", "describe", "fit", "life_history", "load_study", "plot", "project", "reduce_kernel", "trust"]


def _source(study: Study) -> str:
    return "field" if study.data and not study.data.simulated else "simulated"


def _stamped(tables: Tables, stamp: Stamp) -> Tables:
    return {key: table.assign(**stamp.fields()) for key, table in tables.items()}


@contextmanager
def _fit_job(study: Study, settings: Config, seed: int, name: str) -> Iterator[FitJob]:
    with (
        threadpool_limits(1),
        TemporaryDirectory(prefix=".vitalaxes-", dir="." if os.access(".", os.W_OK) else None) as scratch,
    ):
        yield FitJob(
            seed, settings.counts.sampling, settings.stan, 1, Path(scratch), name, _source(study), settings.scale
        )


def fit(study: Study, variant: str = "main", **config: Any) -> xr.DataTree:
    """Fit the study's vital rates. Keywords are those of the config, such as `scale` and `seed`.

    The tree is that of `fits/<variant>.nc`. A fit that has not converged gives a RuntimeWarning.
    """
    settings = validated(Config, config, "config")
    if variant not in ("main", *study.variants):
        raise InputError(f"{study.name}: no variant '{variant}'; {suggest(variant, ['main', *study.variants])}")
    if not (own := study.variant(variant)).fitted:
        raise InputError(
            f"{study.name}: no rate has a response to fit; an integrated model is fitted by `vitalaxes run`"
        )
    model, seed = own.rate_model(), derive_seed(settings.seed, study.name, "fit", variant)
    with _fit_job(study, settings, seed, variant) as job:
        result = fit_rates(model, gather_with_weather(model, read_own_files(own)), job)
    result.tree.attrs.update(result.stamp.fields())
    if result.problems:
        warnings.warn(str(result.stamp.fields()["fit"]), RuntimeWarning, stacklevel=2)
    return result.tree


def describe(tree: xr.DataTree) -> Tables:
    """The tables of a fit, such as `parameters`, `rates` and `axes`."""
    result = Fit.of(tree)
    fits = {result.name: result}
    tables = fit_summaries.describe(fits, fit_tables(result.model, lagged=bool(result.model.lag_drivers)))
    return _stamped({key: table for key, table in (tables | smooth_tables(fits)).items() if len(table)}, result.stamp)


def project(study: Study, *trees: xr.DataTree, analysis: str = "growth", **config: Any) -> Tables:
    """Run one of the study's analyses, with a fit for each variant that it uses. Returns its tables."""
    settings, fits = validated(Config, config, "config"), {own.name: own for own in map(Fit.of, trees)}
    asked = [key for key, spec in study.analyses if spec and catalogue().analyses[key].run]
    if analysis not in asked:
        raise InputError(f"{study.name}: analyses has no '{analysis}' to project; {suggest(analysis, asked)}")
    for case in getattr(study.analyses, analysis).cases:
        own = study.variant(case.variant)
        if own.fitted and (case.variant not in fits or fits[case.variant].model != own.rate_model()):
            raise InputError(f"{study.name}: needs a fit of its present rates: fit(study, variant='{case.variant}')")
    entry, seed = catalogue().analyses[analysis], derive_seed(settings.seed, study.name, analysis)
    runs = getattr(settings.counts, entry.counts)
    with threadpool_limits(1):
        tables = run_cases(study, analysis, load_function(entry.run), fits, runs, seed, lambda: read_own_files(study))
    return _stamped(
        tables, Stamp.combine([Stamp(_source(study), settings.scale), *(own.stamp for own in fits.values())])
    )


def trust(study: Study, tree: xr.DataTree, **config: Any) -> Tables:
    """Check the main fit and the life cycle against the census: the tables `trust` and `census_check`.

    Each alarm gives a RuntimeWarning.
    """
    settings, main = validated(Config, config, "config"), Fit.of(tree)
    if study.life_cycle is None or main.model != study.rate_model():
        raise InputError(f"{study.name}: needs a life_cycle, and a fit of its present rates: fit(study)")
    seed = derive_seed(settings.seed, study.name, "growth")
    with _fit_job(study, settings, seed, "trust") as job:
        step = Step(study, seed, job, settings.counts.projection, {MAIN: main}, records=read_own_files(study))
        step.read = lambda data: read_own_files(study.model_copy(update={"data": data}))
        tables = check_life_cycle(step)
    for check in raised(tables["trust"], "alarm"):
        warnings.warn(ALARM + check.message, RuntimeWarning, stacklevel=2)
    return _stamped(tables, Stamp.combine([Stamp(_source(study), settings.scale, tuple(step.failures)), main.stamp]))


def plot(study: Study, tables: Mapping[str, pd.DataFrame], figure: str) -> Figure:
    """One of the report's figures, from the tables that `describe` or `project` gave."""
    drawable = {key: entry for key, entry in catalogue().figures.items() if set(entry.tables) <= set(tables)}
    if figure not in drawable:
        raise InputError(f"these tables make no figure '{figure}'; {suggest(figure, drawable)}")
    entry = drawable[figure]
    alarms = [check.check for check in raised(tables["trust"], "alarm")] if "trust" in tables else []
    with mpl.rc_context(STYLE):
        blanked = {key: table.replace("", np.nan) for key, table in tables.items()}
        drawn = load_function(entry.draw)(blanked, **figure_labels(study) | entry.options)
        mark(drawn, Stamp.combine(Stamp.from_fields(tables[key].iloc[0]) for key in entry.tables), alarms)
    return drawn


def _square(matrix: ArrayLike, name: str, like: np.ndarray | None = None) -> np.ndarray:
    values = np.asarray(matrix, dtype=float)
    if values.ndim != 2 or values.shape != (values.shape[::-1] if like is None else like.shape):
        raise InputError(
            f"{name}: expected a square matrix of the same size as the others; found the shape {values.shape}"
        )
    if not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(f"{name}: has a missing or negative entry")
    return values


def life_history(survival: ArrayLike, fecundity: ArrayLike, start: ArrayLike | None = None) -> pd.DataFrame:
    """Life-history metrics and transient indices of U and F, each with its `value` or the `reason` that it has none.

    With `start`, they are of that cohort; otherwise of the stable population's newborns, and bounds over all starts.
    """
    kept = _square(survival, "survival")
    cohort = None if start is None else np.asarray(start, dtype=float)
    if cohort is not None and not (
        cohort.shape == kept.shape[:1] and (cohort >= 0).all() and 0 < cohort.sum() < np.inf
    ):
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
