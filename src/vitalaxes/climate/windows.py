"""Lag windows: the weather of each step leading up to each year of the records.

Every value is placed by its own date, so neither the order of rows nor a gap can shift a lag.
"""

import calendar
from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Integers
from vitalaxes.errors import InputError
from vitalaxes.io.cells import fold
from vitalaxes.records.dates import MONTHS, is_day_of_year, read_days, read_months
from vitalaxes.records.fitted.census import Census
from vitalaxes.records.fitted.labels import has_sites
from vitalaxes.records.fitted.observations import gather
from vitalaxes.records.table import Records
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.weather import Climate, Window, lag_names
from vitalaxes.verdicts import CONTRADICTIONS

DATES_NAMED = 5


def gather_with_weather(
    model: RateModel, tables: dict[str, Records], accepted: Collection[str] = CONTRADICTIONS
) -> Census:
    """The records of every rate, with the covariates that the model's windows give."""

    def weather(years: Integers) -> tuple[dict[str, Floats | pd.DataFrame], dict[str, int]]:
        covariates: dict[str, Floats | pd.DataFrame] = {}
        filled = {}
        for key, window in model.windows_in_use.items():
            if has_sites(tables[window.table]):
                if model.kind != "joint":
                    cause = (
                        f"the window '{key}' cannot differ by site under 'method: {model.method}' or 'structure: axes'"
                    )
                    raise InputError(f"{tables[window.table].source}: {cause}; choose one site with 'where'")
                covariates[key], filled[key] = _by_site(window, tables[window.table], years)
                continue
            lags, filled[key] = lag_matrix(window, tables[window.table], years)
            covariates |= window_covariates(key, lags)
            if not np.ptp(lags, axis=0).any():
                cause = f"the window '{key}' has the same '{window.value}' in every year, so it can explain nothing"
                raise InputError(f"{tables[window.table].source}: {cause}")
        return covariates, filled

    census = gather(model, tables, weather, accepted)
    used = [(tables[own.table], own.value) for own in model.windows_in_use.values()]
    used += [(records, name) for records in tables.values() for name in census.covariates]
    doubts = [doubt for records, name in used for doubt in records.column_doubts.get(fold(name), ())]
    return replace(census, doubts=(*census.doubts, *dict.fromkeys(doubts)))


def _by_site(window: Window, records: Records, years: Integers) -> tuple[pd.DataFrame, int]:
    """The window's mean, (site, year). It is centred on all sites together, which keeps their differences."""
    sites, raw = np.char.lower(records.labels(str(records.site_column))), window.model_copy(update={"centre": False})
    own = {site: replace(records.keep(sites == site), source=f"{records.source}: {site}") for site in np.unique(sites)}
    lags = {site: lag_matrix(raw, rows, years) for site, rows in own.items()}
    means = pd.DataFrame({site: matrix.mean(axis=1) for site, (matrix, _) in lags.items()}, years.astype(float)).T
    return means - means.to_numpy().mean() * window.centre, sum(filled for _, filled in lags.values())


def _steps_a_year(window: Window) -> int:
    # Years of a ready-made matrix are set far apart, so that they cannot run into each other.
    return 10_000 if window.by_year else {"month": 12, "fortnight": 26}[window.step]


def lag_matrix(window: Window, records: Records, years: Integers) -> tuple[Floats, int]:
    """(year, lag), and how many of the values behind it were filled in."""
    per_year = _steps_a_year(window)
    wanted = years[:, None] * per_year + window.first - 1 + np.arange(window.length)
    months = read_months(records, window.date) if window.date else None
    if months is not None and window.step != "month":
        raise InputError(f"{records.source}: has one row a month, so its window needs 'step: month'")
    by_day = window.date and months is None
    timeline, rows, describe = _days(window, records, wanted) if by_day else _steps(window, records, wanted, months)
    advice = "; for several sites, set 'site' in this table and in the records, or choose one with 'where'"
    records.fault(pd.Index(rows).duplicated(), window.date or window.step, f"is given twice{advice}")
    timeline["value"] = pd.Series(records.numbers(window.value), rows)
    needed = timeline["step"].isin(wanted.ravel())
    missing = timeline["value"].isna()

    gap = missing.groupby((missing != missing.shift()).cumsum()).transform("sum")
    seasonal = timeline.groupby("season")["value"].transform("mean")
    guess = seasonal + (timeline["value"] - seasonal).interpolate(limit_area="inside")
    guess = guess.clip(timeline["value"].min(), timeline["value"].max())
    timeline["value"] = timeline["value"].fillna(guess.where(gap <= window.fill))
    unfilled, messages = timeline.index[needed & timeline["value"].isna()], []
    absent, blank = unfilled.difference(rows), unfilled.intersection(rows)
    for fault, times in (("has no row for", absent), (f"has a blank '{window.value}' for", blank)):
        if len(times):
            more = f" and {len(times) - DATES_NAMED} more" if len(times) > DATES_NAMED else ""
            messages.append(f"{records.source}: {fault} {', '.join(map(describe, times[:DATES_NAMED]))}{more}")
    if messages:
        messages += [f"{records.source}: {note}" for note in records.notes if f"'{window.value}' has" in note]
        raise InputError("\n".join([*messages, "Supply the values, or let the window's 'fill' bridge short gaps."]))
    lags = timeline.groupby("step")["value"].mean().loc[wanted.ravel()].to_numpy().reshape(wanted.shape)
    return (lags - lags.mean(axis=0) if window.centre else lags), int((needed & missing).sum())


Timeline = tuple[pd.DataFrame, Integers, Callable[[int], str]]


def _steps(window: Window, records: Records, wanted: Integers, rows: Integers | None) -> Timeline:
    """Every step from the first to the last, the step of each row, and a step in words."""
    per_year = _steps_a_year(window)
    if rows is None:
        named = records.column(window.step).astype(str).str.lower().str[:3].map(MONTHS).to_numpy(float)
        within = named if (named > 0).all() else records.numbers(window.step)
        outside = ~np.isin(within, np.arange(1, per_year + 1))
        records.fault(outside, window.step, f"is not a whole number from 1 to {per_year}")
        rows = (records.numbers(records.year_column) * per_year + within - 1).astype(np.int64)
    steps = np.union1d(rows, wanted)
    steps = steps if window.by_year else np.arange(steps[0], steps[-1] + 1)

    def describe(step: int) -> str:
        year, index = divmod(step, per_year)
        return f"{calendar.month_name[index + 1]} {year}" if per_year == 12 else f"{window.step} {index + 1} of {year}"

    return pd.DataFrame({"step": steps, "season": steps % per_year}, index=steps), rows, describe


def _days(window: Window, records: Records, wanted: Integers) -> Timeline:
    """As `_steps`, by day. 29 February counts with the 28th, and the last fortnight has the year's 15 last days."""
    dates, per_year = read_days(records, str(window.date)), _steps_a_year(window)
    first, last = min(dates.year.min(), wanted.min() // per_year), max(dates.year.max(), wanted.max() // per_year)
    days = pd.date_range(f"{first}-01-01", f"{last}-12-31")
    if is_day_of_year(records, str(window.date)) and dates.day_of_year.max() < 366:  # Daymet's years have 365 days
        days = days[days.day_of_year < 366]
    day_of_year = days.day_of_year - 1 - (days.is_leap_year & (days.day_of_year >= 60))
    season = days.month - 1 if window.step == "month" else np.minimum(day_of_year // 14, 25)
    timeline = pd.DataFrame({"step": np.asarray(days.year * per_year + season), "season": np.asarray(season)})
    return timeline, days.get_indexer(dates), lambda day: f"{days[day]:%Y-%m-%d}"


def as_measured(window: Window, records: Records, years: Integers) -> Floats:
    """The window's lags before they are centred, (year, lag). Several sites are averaged."""
    raw = window.model_copy(update={"centre": False})
    if not has_sites(records):
        return lag_matrix(raw, records, years)[0]
    sites = np.char.lower(records.labels(str(records.site_column)))
    return np.mean([lag_matrix(raw, records.keep(sites == site), years)[0] for site in np.unique(sites)], axis=0)


def scenario_weather(
    model: RateModel, tables: dict[str, Records], climate: Climate, fitted_years: Integers
) -> dict[str, Floats]:
    """The covariates of every window in another climate, centred as the observed weather was."""
    covariates: dict[str, Floats] = {}
    years = np.arange(climate.years[0], climate.years[1] + 1)
    for key, window in model.windows_in_use.items():
        raw = window.model_copy(update={"centre": False})
        lags = lag_matrix(raw, tables[climate.table], years)[0]
        if window.centre:
            lags = lags - as_measured(window, tables[window.table], fitted_years).mean(axis=0)
        covariates |= window_covariates(key, lags)
    return covariates


def window_covariates(window: str, lags: Floats) -> dict[str, Floats]:
    """The window's mean and each of its lags, by the names that terms know them by."""
    return {window: lags.mean(axis=1), **dict(zip(lag_names(window, lags.shape[1]), lags.T, strict=True))}
