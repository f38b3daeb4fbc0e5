"""What `vitalaxes check` prints."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from vitalaxes.climate.ensembles import ensemble, standardised
from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.data.balance import yearly_balance
from vitalaxes.data.marked import gather_surveys
from vitalaxes.data.records import Records
from vitalaxes.errors import naming_variant
from vitalaxes.inference.integrated.structure import rate_names
from vitalaxes.inference.priors import resolve_priors
from vitalaxes.jobs.records import read_tables
from vitalaxes.planning.plan import runnable_study
from vitalaxes.planning.rehearsal import rehearse
from vitalaxes.planning.sources import Sources, own_files
from vitalaxes.questions.trust.ages import first_age
from vitalaxes.questions.trust.marked import effort_check
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.config import Config
from vitalaxes.spec.study import Study
from vitalaxes.verdicts import Check


def describe_study(path: Path) -> Iterator[str]:
    study = runnable_study(path)
    yield f"Study {study.name}: the file is valid."
    for key, rate in study.rates.items():
        source = f"fitted to '{rate.response}'" if rate.response else "given"
        terms = [*rate.design, *(f"smooth {name}" for name in rate.smooth), *(f"random {name}" for name in rate.random)]
        terms += [f"yearly slope of {name}" for name in rate.pivots]
        shape = "".join(f"; {part}: {' + '.join(own)}" for part, own in rate.shape.items())
        yield f"  rate {key}: {rate.family}, {' + '.join(terms)}{shape}; {source}"
    if study.integrated:
        yield f"  integrated model: {', '.join(chain(*rate_names(study.integrated).values()))}"
    else:
        yield f"  year effects: {study.year_effects.structure if study.method == 'stan' else study.method}"
    for key, axis in study.axes.items():
        yield f"  axis {key}: {', '.join(axis.rates or [])}; drivers: {', '.join(axis.drivers) or 'none'}"
    for transition in study.life_cycle.transitions if study.life_cycle else []:
        yield f"  {transition.source} -> {transition.target}: {transition.rate}"
    yield f"  analyses: {', '.join(key for key, asked in study.analyses if asked) or 'none'}"
    yield f"  variants: {', '.join(study.variants) or 'none'}"
    if study.data and (study.fitted or study.integrated):
        if all(table.file for table in study.data.stored.values()):
            yield from _surveys(study) if study.integrated else _records(study)
        else:
            yield f"Records come from the data set '{study.data.dataset}', and are checked when the study runs."
    elif not study.fitted:
        rehearse(study, {}, lambda _: read_own_files(study))


def _surveys(study: Study) -> Iterator[str]:
    assert study.integrated is not None
    tables, weather = read_own_files(study), study.integrated.climate
    surveys = gather_surveys(study.integrated, tables)
    for column in weather.columns if weather else []:
        assert weather is not None
        standardised(weather, column, tables, surveys.years[:-1])
        if weather.ensemble:
            ensemble(weather, column, tables, surveys.years[-1] + np.arange(study.integrated.forecast_years))
    yield f"Records: {surveys.years[0]} to {surveys.years[-1]}."
    yield from (f"  {row.records}: {row.number}" for row in surveys.overview().itertuples())
    yield from _raised([effort_check(surveys, study.integrated.without_effort is not None)])


def _records(study: Study) -> Iterator[str]:
    censuses, loaded = {}, {}
    variants = {name: study.variant(name) for name in (MAIN, *study.variants)}
    for name, variant in variants.items():
        if variant.can_be_fitted:
            if (key := variant.data_in_use().model_dump_json()) not in loaded:
                loaded[key] = read_own_files(variant)
            with naming_variant(name):
                censuses[name] = gather_with_weather(variant, loaded[key])
    if not censuses:
        return
    census, tables = next(iter(censuses.values())), next(iter(loaded.values()))
    rehearse(study, censuses, lambda data: loaded[data.model_dump_json()])
    yield f"Records: {len(census.years)} years, {census.years[0]} to {census.years[-1]}."
    for key, rows in census.row_counts.groupby("rate", sort=False):
        counts = "; ".join(f"{row.rows} {row.outcome}" for row in rows.itertuples())
        if (observed := census.rates.get(str(key))) is None:
            yield f"  {key}: {counts}"
            continue
        sizes = ""
        if study.rates[str(key)].uses_size:
            sizes = f"; size {observed.size.min():.4g} to {observed.size.max():.4g}"
        yield f"  {key}: {counts}; mean {observed.response.sum() / observed.trials.sum():.4g}{sizes}"
    for key in study.data_in_use().stored:
        if tables[key].linked:
            yield f"Balance of '{key}', in the plots visited in both years:"
            books = yearly_balance(tables[key]).reset_index().to_string(index=False)
            yield from (f"  {line}" for line in books.splitlines())
    if study.method == "stan":
        yield "Priors:"
        yield from (f"  {key}: {prior}" for key, prior in resolve_priors(study, census).items())
    yield from _raised([*census.doubts, *first_age(study, census)])


def _raised(checks: Iterable[Check]) -> Iterator[str]:
    return (f"{check.verdict.upper()}: {check.message}" for check in checks if check.verdict != "ok")


def read_own_files(study: Study) -> dict[str, Records]:
    sources = Sources.from_config(Config())
    return read_tables(study.data_in_use(), {key: sources.obtain(file) for key, file in own_files(study).items()})
