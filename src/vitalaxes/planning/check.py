"""Read a study's own records as a run would, without fitting them."""

import numpy as np

from vitalaxes.climate.ensembles import ensemble, standardised
from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.errors import naming_variant
from vitalaxes.jobs.records import read_tables
from vitalaxes.planning.rehearsal import rehearse
from vitalaxes.planning.sources import Sources, own_files
from vitalaxes.records.fitted.census import Census
from vitalaxes.records.marked.surveys import Surveys, gather_surveys
from vitalaxes.records.table import Records
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.config import Config
from vitalaxes.spec.study import Study


def checked_surveys(study: Study) -> Surveys:
    assert study.integrated is not None
    tables, weather = read_own_files(study), study.integrated.climate
    surveys = gather_surveys(study.integrated, tables)
    for column in weather.columns if weather else []:
        assert weather is not None
        standardised(weather, column, tables, surveys.years[:-1])
        if weather.ensemble:
            ensemble(weather, column, tables, surveys.years[-1] + np.arange(study.integrated.forecast_years))
    return surveys


def checked_census(study: Study) -> tuple[Census, dict[str, Records]] | None:
    """That of the first variant that can be fitted, with its tables. The others are checked too."""
    censuses, loaded = {}, {}
    variants = {name: study.variant(name) for name in (MAIN, *study.variants)}
    for name, variant in variants.items():
        if variant.can_be_fitted:
            if (key := variant.data_in_use().model_dump_json()) not in loaded:
                loaded[key] = read_own_files(variant)
            with naming_variant(name):
                censuses[name] = gather_with_weather(variant, loaded[key], study.accept)
    if not censuses:
        return None
    rehearse(study, censuses, lambda data: loaded[data.model_dump_json()])
    return next(iter(censuses.values())), next(iter(loaded.values()))


def read_own_files(study: Study) -> dict[str, Records]:
    sources = Sources.from_config(Config())
    return read_tables(study.data_in_use(), {key: sources.obtain(file) for key, file in own_files(study).items()})
