"""From tables to the numbers that each vital rate is fitted to."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.aliases import Floats, Integers
from vitalaxes.data.blanks import events_before, reconcile
from vitalaxes.data.records import Records
from vitalaxes.data.sums import by_site_where_needed
from vitalaxes.errors import InputError, suggest
from vitalaxes.spec.expression import Expr, evaluate
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import SIZE, Rate
from vitalaxes.verdicts import Check

FEWEST_YEARS = 3
MOST_YEARS = 1000


@dataclass(frozen=True)
class Observations:
    """The complete rows of one rate. `year` is a position in the study's years, not a calendar year."""

    year: NDArray[np.intp]
    size: Floats
    response: Floats
    trials: Floats
    # For smooth fits, whose covariates may differ between the rows of a year.
    site: NDArray[np.str_] | None = None
    covariates: dict[str, Floats] = field(default_factory=dict)

    def subset(self, wanted: NDArray[np.bool_]) -> "Observations":
        site = None if self.site is None else self.site[wanted]
        own = {key: values[wanted] for key, values in self.covariates.items()}
        return Observations(self.year[wanted], self.size[wanted], self.response[wanted], self.trials[wanted], site, own)


@dataclass(frozen=True)
class Census:
    """Everything that is fitted, with an account of the rows that are not."""

    years: Integers
    covariates: dict[str, Floats]
    rates: dict[str, Observations]
    row_counts: pd.DataFrame
    doubts: tuple[Check, ...] = ()

    def design(self, terms: dict[str, Expr], year: NDArray[np.intp], size: Floats) -> Floats:
        values = {SIZE: size, **{key: yearly[year] for key, yearly in self.covariates.items()}}
        with np.errstate(all="ignore"):
            columns = [np.broadcast_to(evaluate(term, values), year.shape) for term in terms.values()]
        return np.column_stack(columns)

    def yearly_design(self, terms: dict[str, Expr]) -> Floats:
        """(year, term), for terms without size."""
        return self.design(terms, np.arange(len(self.years)), np.zeros(len(self.years)))

    def yearly(self, term: Expr) -> Floats:
        """A function of the covariates, for each year."""
        with np.errstate(all="ignore"):
            return evaluate(term, self.covariates)


Weather = Callable[[Integers], tuple[dict[str, Floats], dict[str, int]]]


def gather(model: RateModel, tables: dict[str, Records], weather: Weather = lambda _: ({}, {})) -> Census:
    """Select and check the rows of every fitted rate. `weather` gives covariates for the years that are found, and how
    many values of each window it filled in."""
    tables = reconcile(model, by_site_where_needed(model, tables))
    selected, counts = {}, []
    by_row: dict[str, list[str]] = {}
    for key, rate in model.fitted.items():
        table = tables[rate.table_among(tables)]
        by_row[key] = [name for name in model.covariates({key: rate}) if model.method != "stan" and table.has(name)]
        selected[key], reasons = _complete_rows(key, rate, _less_zero_sizes(model, tables, key), by_row[key])
        counts += [{"rate": key, "outcome": reason, "rows": rows} for reason, rows in reasons.items() if rows]
    notes = {(Path(own.source).name, note): len(own.rows) for own in reversed(tables.values()) for note in own.notes}
    counts += [{"rate": file, "outcome": f"rows in use; {note}", "rows": rows} for (file, note), rows in notes.items()]
    calendar = {key: records.numbers(records.year_column).astype(np.int64) for key, records in selected.items()}
    years = np.unique(np.concatenate(list(calendar.values())))
    if years[-1] - years[0] >= MOST_YEARS:
        source = next(iter(selected.values())).source
        raise InputError(f"{source}: the years run from {years[0]} to {years[-1]}; the limit is {MOST_YEARS} years")
    lagged, filled = weather(years)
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
        covariates={key: lagged[key] if key in lagged else yearly(key) for key in model.covariates(model.fitted)},
        rates={
            key: _observations(model.rates[key], records, np.searchsorted(years, calendar[key]), by_row[key])
            for key, records in selected.items()
        },
        row_counts=pd.DataFrame(counts),
        doubts=tuple(dict.fromkeys(doubt for records in tables.values() for doubt in records.doubts)),
    )
    for key, records in selected.items():
        _check_information(key, model.rates[key], records, census)
    for (axis, driver), term in model.drivers.items():
        values = census.yearly(term)
        if not np.isfinite(values).all() or np.ptp(values) == 0:
            raise InputError(f"the driver '{driver}' of '{axis}' must be finite, and vary between years")
    return census


def _less_zero_sizes(model: RateModel, tables: dict[str, Records], key: str) -> Records:
    """A size of 0 on every row where another rate's event failed, such as survival, stands for no size at all."""
    rate = model.rates[key]
    records = tables[rate.table_among(tables)]
    if rate.family != "gaussian" or records.linked:
        return records
    wanted = records.where(rate.where)
    if not (zero := wanted.numbers(str(rate.response)) == 0).any():
        return records
    placeholder = np.zeros(len(records.rows), dtype=bool)
    placeholder[records.holds(rate.where)] = zero & ~events_before(model, tables, key, wanted)
    return records.keep(~placeholder, f"a {rate.response} of 0 where there was nothing to measure")


def _complete_rows(key: str, rate: Rate, table: Records, covariates: list[str]) -> tuple[Records, dict[str, int]]:
    records = table.where(rate.where)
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
    if rate.trials and rate.response:
        empty = (records.numbers(rate.trials) == 0) & (records.numbers(rate.response) == 0)
        reasons["left out: no trials"] = int(empty.sum())
        records = records.keep(~empty)
    if records.rows.empty:
        raise InputError(f"{table.source}: no row is left to fit '{key}'")
    return records, {"fitted": len(records.rows), **reasons}


def _observations(rate: Rate, records: Records, year: NDArray[np.intp], covariates: list[str]) -> Observations:
    column = str(rate.response)
    response = records.numbers(column)
    trials = records.numbers(rate.trials) if rate.trials else np.ones(len(year))
    if rate.family == "bernoulli":
        records.fault(~np.isin(response, [0, 1]), column, "must be 0 or 1")
    elif rate.family != "gaussian":
        records.fault((response < 0) | (response != np.round(response)), column, "is not a count")
    if rate.trials and rate.family == "poisson":
        records.fault(trials <= 0, rate.trials, f"must be above zero where '{column}' is")
    elif rate.trials:
        records.fault((trials < 0) | (trials != np.round(trials)), rate.trials, "is not a count")
        records.fault(response > trials, column, f"is more than '{rate.trials}'")
    if rate.zero_truncated:
        records.fault(response == 0, column, "cannot be zero in a zero-truncated rate")
    size = records.numbers(rate.size) if rate.uses_size else np.zeros(len(year))
    site = records.labels(records.site_column) if records.site_column else None
    return Observations(year, size, response, trials, site, {key: records.numbers(key) for key in covariates})


def _check_information(key: str, rate: Rate, records: Records, census: Census) -> None:
    observed = census.rates[key]
    design = census.design(rate.design, observed.year, observed.size)
    records.fault(~np.isfinite(design.sum(axis=1)), rate.size, f"gives a term of '{key}' that is not finite")
    shares = observed.response / observed.trials
    # The same count, or the same share of trials, in every row still gives a rate.
    gives_a_rate = not rate.zero_truncated and 0 < shares[0] < {"poisson": np.inf, "binomial": 1}.get(rate.family, 0)
    if np.ptp(shares) == 0 and not gives_a_rate:
        raise InputError(f"{records.source}: column '{rate.response}' never varies, so '{key}' cannot be fitted")
    scaled = design / np.maximum(np.abs(design).max(axis=0), 1e-300)
    if not observed.covariates and np.linalg.matrix_rank(scaled) < design.shape[1]:
        raise InputError(f"{records.source}: the terms of '{key}' are constant, or repeat each other")
    for variable, values in ({SIZE: observed.size} | census.covariates | observed.covariates).items():
        if variable in rate.smooth and len(np.unique(values)) < 3:
            raise InputError(f"{records.source}: '{variable}' has under 3 values, too few for a smooth in '{key}'")
    years = len(np.unique(observed.year))
    if rate.year_effect and years < FEWEST_YEARS:
        cause = f"'{key}' has {years} year(s) of data, and a year effect needs {FEWEST_YEARS}"
        raise InputError(f"{records.source}: {cause}; set 'year_effect: false'")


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
        records.fault(differs, covariate, "differs from other rows of its year, but must be yearly")
    if by_year.isna().any():
        absent = ", ".join(map(str, years[by_year.isna()]))
        raise InputError(f"{holders[0].source}: column '{covariate}' has no value for {absent}")
    return by_year.to_numpy()
