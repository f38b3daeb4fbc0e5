"""The records as they stood at an earlier census."""

from dataclasses import replace

import numpy as np

from vitalaxes.records.fitted.census import Census
from vitalaxes.records.table import Records
from vitalaxes.spec.rates import RateModel


def _until(records: Records, year: int) -> Records:
    years = records.numbers(records.year_column)
    if records.parts is not None:
        parts = records.parts.keep(records.parts.numbers(records.parts.year_column) < year)
        return replace(records.keep(years < year), parts=parts)
    if records.ledger is None:
        return records.keep(years <= year)
    ledger = records.ledger.assign(there_next=records.ledger["there_next"] & (years < year))
    return replace(records, ledger=ledger).keep((years < year) | ((years == year) & ledger["there"].to_numpy()))


def tables_as_of(model: RateModel, tables: dict[str, Records], year: int) -> dict[str, Records]:
    """With those who were there at the census of this year, and no one later. Weather is left whole."""
    fitted = {rate.table_among(tables) for rate in model.fitted.values()}
    return {key: _until(own, year) if key in fitted or own.linked else own for key, own in tables.items()}


def before(census: Census, year: int) -> Census:
    """Without the rows of this year, whose fates were not yet known at its census."""
    earlier = int(np.searchsorted(census.years, year))
    return replace(census, rates={key: rows.subset(rows.year < earlier) for key, rows in census.rates.items()})
