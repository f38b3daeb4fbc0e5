"""What `vitalaxes check` prints."""

from collections.abc import Iterator
from pathlib import Path

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.data.tables import load_tables
from vitalaxes.inference.priors import resolve_priors
from vitalaxes.spec.study import Study, load_study


def describe_study(path: Path) -> Iterator[str]:
    study = load_study(path)
    yield f"Study {study.name}: the file is valid."
    for key, rate in study.rates.items():
        source = f"fitted to '{rate.response}'" if rate.response else "given"
        yield f"  rate {key}: {rate.family}, {' + '.join(rate.design)}; {source}"
    yield f"  year effects: {study.year_effects.structure}"
    for key, axis in study.axes.items():
        yield f"  axis {key}: {', '.join(axis.rates or [])}; drivers: {', '.join(axis.drivers) or 'none'}"
    for transition in study.life_cycle.transitions if study.life_cycle else []:
        yield f"  {transition.source} -> {transition.target}: {transition.rate}"
    yield f"  analyses: {', '.join(key for key, asked in study.analyses if asked) or 'none'}"
    yield f"  variants: {', '.join(study.variants) or 'none'}"
    if study.data and study.fitted:
        if all(table.file for table in study.data.stored.values()):
            yield from _records(study)
        else:
            yield f"Records come from the data set '{study.data.dataset}', and are checked when the study runs."


def _records(study: Study) -> Iterator[str]:
    censuses = []
    for variant in filter(lambda variant: variant.can_be_fitted, [study, *map(study.variant, study.variants)]):
        data = variant.data_in_use()
        files = {key: str(table.file) for key, table in data.stored.items()}
        censuses.append(gather_with_weather(variant, load_tables(data, files)))
    census = censuses[0]
    yield f"Records: {len(census.years)} years, {census.years[0]} to {census.years[-1]}."
    for key, rows in census.row_counts.groupby("rate", sort=False):
        counts = "; ".join(f"{row.rows} {row.outcome}" for row in rows.itertuples())
        if (observed := census.rates.get(str(key))) is None:
            yield f"  {key}: {counts}"
            continue
        sizes = (
            f"; size {observed.size.min():.4g} to {observed.size.max():.4g}" if study.rates[str(key)].uses_size else ""
        )
        yield f"  {key}: {counts}; mean {observed.response.sum() / observed.trials.sum():.4g}{sizes}"
    yield "Priors:"
    yield from (f"  {key}: {prior}" for key, prior in resolve_priors(study, census).items())
