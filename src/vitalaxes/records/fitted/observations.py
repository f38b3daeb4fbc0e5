"""From tables to the numbers that each vital rate is fitted to."""

from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.aliases import Floats, Integers
from vitalaxes.errors import InputError, suggest
from vitalaxes.io.cells import fold
from vitalaxes.records.doubts.parents import who_breeds
from vitalaxes.records.doubts.sizes import far_values
from vitalaxes.records.doubts.stop import refuse_contradictions
from vitalaxes.records.doubts.unused import unused_column_doubts
from vitalaxes.records.fitted.blanks import events_before, reconcile
from vitalaxes.records.fitted.census import Census, Observations
from vitalaxes.records.fitted.crowding import parents_output
from vitalaxes.records.fitted.information import check_information
from vitalaxes.records.fitted.labels import (
    Labels,
    columns_to_read,
    joined_labels,
    place_columns,
    read_labels,
    shared_between_sites,
)
from vitalaxes.records.lives.schedule import INTERVAL, spacing_advice
from vitalaxes.records.marked.histories import FREQUENCIES
from vitalaxes.records.sums import by_site_where_needed
from vitalaxes.records.table import Records
from vitalaxes.spec.expression import parse
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import COUNT_FAMILIES, CROP, CROWDING, NEXT_SIZE, SIZE, Rate
from vitalaxes.verdicts import CONTRADICTIONS, Check

MOST_YEARS = 1000
FEWEST_RECRUITS = 10


# A covariate is by year, or a table of site by year.
Weather = Callable[[Integers], tuple[dict[str, Floats | pd.DataFrame], dict[str, int]]]


def gather(
    model: RateModel,
    tables: dict[str, Records],
    weather: Weather = lambda _: ({}, {}),
    accepted: Collection[str] = CONTRADICTIONS,
) -> Census:
    """Select and check the rows of every fitted rate.

    `weather` gives covariates for the years that are found, and how many values of each window it filled in. A
    contradiction that is not `accepted` is an error. What follows a fit has no need to ask again, and accepts them all.
    """
    tables = reconcile(model, by_site_where_needed(model, tables))
    output = parents_output(model, model.recruitment, tables) if model.recruitment else None
    selected, counts = {}, []
    by_row: dict[str, list[str]] = {}
    places = place_columns(model, tables)
    columns = columns_to_read(model, tables, places)
    for key, rate in model.fitted.items():
        table = tables[rate.table_among(tables)]
        by_row[key] = [name for name in model.covariates({key: rate}) if model.method != "stan" and table.has(name)]
        by_row[key] += sorted(rate.variables & set(model.local) - {*by_row[key], *model.windows})
        to_fit = output.sums if output and rate.follows else _less_zero_sizes(model, tables, key)
        selected[key], reasons = _complete_rows(model, key, to_fit, by_row[key], columns[key])
        counts += [{"rate": key, "outcome": reason, "rows": rows} for reason, rows in reasons.items() if rows]
    notes = {(Path(own.source).name, note): len(own.rows) for own in reversed(tables.values()) for note in own.notes}
    counts += [{"rate": file, "outcome": f"rows in use; {note}", "rows": rows} for (file, note), rows in notes.items()]
    calendar = {key: records.numbers(records.year_column).astype(np.int64) for key, records in selected.items()}
    years = np.unique(np.concatenate(list(calendar.values())))
    if years[-1] - years[0] >= MOST_YEARS:
        source = next(iter(selected.values())).source
        raise InputError(f"{source}: the years run from {years[0]} to {years[-1]}; the limit is {MOST_YEARS} years")
    lagged, filled = weather(years)
    labels = {key: {name: read_labels(model, selected[key], name) for name in columns[key]} for key in selected}
    for key, rate in model.fitted.items():
        made = _by_site(key, rate, selected[key], lagged)
        marks = {name: model.indicators[name] for name in sorted(rate.variables & set(model.indicators))}
        made |= {name: (labels[key][factor] == level).astype(float) for name, (factor, level) in marks.items()}
        selected[key] = replace(selected[key], rows=selected[key].rows.assign(**made))
        by_row[key] += [name for name in made if name not in by_row[key]]
    by_year = {key: own.mean().to_numpy() if isinstance(own, pd.DataFrame) else own for key, own in lagged.items()}
    if output:
        by_year |= {CROWDING: output.crowding.reindex(years, method="nearest").to_numpy()}
        by_year |= {CROP: output.crop.reindex(years, fill_value=0).to_numpy()}
    for driver in (name for term in model.drivers.values() for name in term.names()):
        if isinstance(lagged.get(driver), pd.DataFrame):
            raise InputError(f"the window '{driver}' differs between sites, so it can be a term but not a driver")
    counts += [{"rate": key, "outcome": "weather filled in", "rows": rows} for key, rows in filled.items() if rows]
    unfitted = {window.table for window in model.windows.values()}
    own = {rate.table_among(tables) for rate in model.fitted.values()}

    def yearly(covariate: str) -> Floats:
        """From the tables that are fitted, if they have the column, and otherwise from any but the weather."""
        if holders := [key for key in selected if covariate in by_row[key]]:
            rows = pd.concat(pd.Series(selected[key].numbers(covariate), calendar[key]) for key in holders)
            return rows.groupby(level=0).mean().reindex(years, fill_value=rows.mean()).to_numpy()
        fitted = {key: records for key, records in tables.items() if key in own and records.has(covariate)}
        others = {key: records for key, records in tables.items() if key in own or key not in unfitted}
        return _yearly(covariate, fitted or others, years)

    census = Census(
        years=years,
        step=max(records.step for records in tables.values()),
        covariates={key: by_year[key] if key in by_year else yearly(key) for key in model.covariates(model.fitted)},
        rates={
            key: _observations(
                model.rates[key], records, np.searchsorted(years, calendar[key]), by_row[key], labels[key]
            )
            for key, records in selected.items()
        },
        row_counts=pd.DataFrame(counts),
        doubts=_doubts(model, tables, selected, labels),
        place_columns=tuple(places),
        crowding=output.crowding.to_numpy() if output else None,
    )
    refuse_contradictions(census.doubts, accepted, lambda: unused_column_doubts(model, tables))
    for key, records in selected.items():
        check_information(model, key, records, census)
    for (axis, driver), term in model.drivers.items():
        values = census.yearly(term)
        if not np.isfinite(values).all() or np.ptp(values) == 0:
            raise InputError(f"the driver '{driver}' of '{axis}' must be finite, and vary between years")
    return census


def _by_site(key: str, rate: Rate, records: Records, weather: dict[str, Floats | pd.DataFrame]) -> dict[str, Floats]:
    """Each row's weather, for the windows that differ between sites."""
    columns = {}
    for name in sorted(rate.variables & set(weather)):
        if isinstance(table := weather[name], pd.DataFrame):
            if records.site_column is None:
                raise InputError(
                    f"{records.source}: '{name}' differs between sites, so the table of '{key}' needs 'site'"
                )
            site = table.index.get_indexer(np.char.lower(records.labels(records.site_column)))
            records.fault(site < 0, records.site_column, f"has no weather for the window '{name}'")
            columns[name] = table.to_numpy()[site, table.columns.get_indexer(records.numbers(records.year_column))]
    return columns


def _doubts(
    model: RateModel, tables: dict[str, Records], selected: dict[str, Records], labels: dict[str, dict[str, Labels]]
) -> tuple[Check, ...]:
    doubts = [doubt for records in tables.values() for doubt in records.doubts]
    for key, rate in model.fitted.items():
        table, response = tables[rate.table_among(tables)], str(rate.response)
        used = [response, *([rate.size] if rate.uses_size else []), *([SIZE] if response == NEXT_SIZE else [])]
        doubts += [doubt for name in used for doubt in table.column_doubts.get(fold(name), ())]
        if rate.family in COUNT_FAMILIES and not rate.trials:
            doubts += far_values(selected[key], response, selected[key].numbers(response), any_number=False)
        doubts += _unmeasured_recruits(rate, table)
    doubts += who_breeds(model, tables)
    if any(INTERVAL in rate.variables for rate in model.fitted.values()):
        doubts = [doubt for doubt in doubts if doubt.check != INTERVAL]
    doubts += [doubt for key, records in selected.items() for doubt in _unused_frequency(model.rates[key], records)]
    groups = {group.columns: key for key, rate in reversed(model.fitted.items()) for group in rate.groupings}
    for columns, key in groups.items():
        level = joined_labels([labels[key][column] for column in columns], len(selected[key].rows))
        doubts += shared_between_sites(key, columns, selected[key], level)
    return tuple(dict.fromkeys(doubts))


def _unmeasured_recruits(rate: Rate, records: Records) -> list[Check]:
    """The few recruits that have a size are often adults that were tagged late."""
    if not (rate.is_size and records.linked and rate.where and "recruit" in parse(rate.where).names()):
        return []
    blank = np.isnan(records.numbers(str(rate.response))[records.holds(rate.where) & (records.numbers("recruit") == 1)])
    if len(blank) < FEWEST_RECRUITS or blank.mean() <= 0.5:
        return []
    found = f"{blank.sum()} of the {len(blank)} recruits have no size when first recorded."
    advice = (
        "If each row has a size at its start and at its end, the layout is 'transitions'. If seedlings are not "
        "measured, give them a size in the file."
    )
    return [Check("unmeasured", "alarm", blank.mean(), found, advice)]


def _unused_frequency(rate: Rate, records: Records) -> list[Check]:
    names = [
        name
        for name in FREQUENCIES
        if records.has(name) and name not in map(fold, (rate.response or "", rate.trials or ""))
    ]
    if rate.trials or not names or records.column(names[0]).nunique() < 2:
        return []
    found = f"{Path(records.source).name} has a column '{names[0]}' that is not used, so each row is one individual."
    advice = "If it is their number, repeat the rows, or fit a binomial rate with 'trials'."
    return [Check("frequency", "caution", np.nan, found, advice)]


def _less_zero_sizes(model: RateModel, tables: dict[str, Records], key: str) -> Records:
    """A size of 0 on every row where another rate's event failed, such as survival, stands for no size at all."""
    rate = model.rates[key]
    records = tables[rate.table_among(tables)]
    if not rate.is_size or records.linked:
        return records
    wanted = records.where(rate.where)
    if not (zero := wanted.numbers(str(rate.response)) == 0).any():
        return records
    placeholder = np.zeros(len(records.rows), dtype=bool)
    placeholder[records.holds(rate.where)] = zero & ~events_before(model, tables, key, wanted)
    return records.keep(~placeholder, f"a {rate.response} of 0 where there was nothing to measure")


def _with_recruits_covariates(records: Records, covariates: list[str]) -> Records:
    """A recruit had no row in the year before it was seen, so it takes the mean of its plot in that year."""
    if records.ledger is None:
        return records
    recruit, visit = (
        records.numbers("recruit") == 1,
        [records.ledger["plot"].to_numpy(), records.numbers(records.year_column)],
    )
    for name in covariates:
        values = records.numbers(name)
        typical = pd.Series(values).groupby(visit).transform("mean").to_numpy()
        records = records.with_column(str(records.find(name)), np.where(recruit & np.isnan(values), typical, values))
    return records


def _complete_rows(
    model: RateModel, key: str, table: Records, covariates: list[str], labelling: list[str]
) -> tuple[Records, dict[str, int]]:
    rate = model.rates[key]
    records = (_with_recruits_covariates(table, covariates) if model.method == "stan" else table).where(rate.where)
    reasons = {f"left out: {reason}": rows for reason, rows in records.left_out}
    if records.linked and (rate.response == "survived" or str(rate.response).startswith("next_")):
        visited = (records.numbers("next_census") != 0) | ~np.isnan(records.numbers(str(rate.response)))
        reasons["left out: no census a year later"], records = int((~visited).sum()), records.keep(visited)
    if records.linked and ((rate.uses_size and not rate.size.startswith("next_")) or rate.response == "survived"):
        old = records.numbers("recruit") != 1
        reasons["left out: a recruit, in the year before it was seen"], records = int((~old).sum()), records.keep(old)
    for column in filter(None, [rate.response, rate.trials, rate.size if rate.uses_size else None, *covariates]):
        present = ~np.isnan(records.numbers(column))
        reasons[f"left out: no {column}"] = int((~present).sum())
        records = records.keep(present)
    for column in labelling:
        present = read_labels(model, records, column) != ""
        reasons[f"left out: no {column}"], records = int((~present).sum()), records.keep(present)
    if rate.trials and rate.response:
        empty = (records.numbers(rate.trials) == 0) & (records.numbers(rate.response) == 0)
        reasons["left out: no trials"] = int(empty.sum())
        records = records.keep(~empty)
    if records.rows.empty:
        of_recruits = table.linked and "recruit" in (rate.where or "") and not table.numbers("recruit").any()
        cause = spacing_advice(table) or ": no recruit was ever recorded" * of_recruits
        raise InputError(f"{table.source}: no row is left to fit '{key}'{cause}")
    return records, {"fitted": len(records.rows), **reasons}


def _observations(
    rate: Rate, records: Records, year: NDArray[np.intp], covariates: list[str], labels: dict[str, Labels]
) -> Observations:
    column = str(rate.response)
    response = records.numbers(column)
    trials = records.numbers(rate.trials) if rate.trials else np.ones(len(year))
    if rate.family == "bernoulli":
        records.fault(~np.isin(response, [0, 1]), column, "must be 0 or 1")
    elif rate.family in ("lognormal", "gamma"):
        records.fault(response <= 0, column, f"must be above zero in the family {rate.family}")
    elif not rate.is_size:
        records.fault(response < 0, column, "is not a count")
        advice = f"if it is an estimate, write '{column}: round({column})' under 'columns'"
        records.fault(response != np.round(response), column, f"is not a count; {advice}")
    if rate.trials and rate.family == "poisson":
        records.fault(trials <= 0, rate.trials, f"must be above zero where '{column}' is")
    elif rate.trials:
        records.fault((trials < 0) | (trials != np.round(trials)), rate.trials, "is not a count")
        records.fault(response > trials, column, f"is more than '{rate.trials}'")
    if rate.zero_truncated:
        records.fault(response == 0, column, "cannot be zero in a zero-truncated rate")
    size = records.numbers(rate.size) if rate.uses_size else np.zeros(len(year))
    site = records.labels(records.site_column) if records.site_column else None
    ledger, local = records.ledger, {key: records.numbers(key) for key in covariates}
    individual = ledger["individual"].to_numpy() if ledger is not None and "individual" in ledger else None
    return Observations(year, size, response, trials, site, local, labels, individual)


def _yearly(covariate: str, tables: dict[str, Records], years: Integers) -> Floats:
    """One value for each year, from whichever tables have the column."""
    holders = [records for records in tables.values() if records.has(covariate)]
    if not holders:
        columns = {str(column) for records in tables.values() for column in records.rows}
        sources = ", ".join(records.source for records in tables.values())
        raise InputError(f"{sources}: no column '{covariate}'; {suggest(covariate, columns)}")
    by_year = pd.Series(np.nan, index=years)
    for records in holders:
        year, values = records.numbers(records.year_column).astype(np.int64), records.numbers(covariate)
        by_year = by_year.fillna(pd.Series(values).groupby(year).first())
        expected = by_year.reindex(year).to_numpy()
        differs = np.abs(values - expected) > 0
        records.fault(differs, covariate, "differs from other rows of its year; list it under 'local' if it should")
    if by_year.isna().any():
        absent = ", ".join(map(str, years[by_year.isna()]))
        raise InputError(f"{holders[0].source}: column '{covariate}' has no value for {absent}")
    return by_year.to_numpy()
