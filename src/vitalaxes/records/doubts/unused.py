"""Test each column that a reading leaves out against fate, size and recruitment."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from vitalaxes.io.cells import fold
from vitalaxes.records.doubts import marks
from vitalaxes.records.doubts.followed import Finding, Followed
from vitalaxes.records.doubts.groups import different_groups, residuals
from vitalaxes.records.lives.linking import BUILT
from vitalaxes.records.lives.schedule import INTERVAL
from vitalaxes.records.lives.tags import Numbers
from vitalaxes.records.lives.visits import is_plot_name
from vitalaxes.records.table import ORIGIN, Records
from vitalaxes.spec.expression import parse
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import COUNT_FAMILIES, NEXT_SIZE, SIZE
from vitalaxes.verdicts import Check

MOST_ROWS = 200_000  # a longer table is tested on some of its individuals
MOST_LEVELS = 2000
ADVICE = {
    "groups": "They are pooled. Keep one with \"where: {condition}\", or list the column under 'factors'.",
    "absent": 'If they were not there, write "flags: {{not_found: {condition}}}".',
    "dead": 'If they were dead, write "flags: {{dead: {condition}}}".',
    "clones": 'If they are new, and hold their parent\'s size, write "clones: {condition}".',
    "recruits": "If the others were overlooked before, write 'new: {condition}'.",
    "plots": "If it names places, and that one was not visited, write 'plot: {condition}'.",
    "tags": "If they were tagged anew, give each one id in the file.",
    "offspring": "If it does, fit it as a rate, and set the recruits against it.",
}


def _levels(records: Records, column: str) -> tuple[Numbers, list[str]]:
    """Each row's position among the column's values, whatever their case; -1 for a blank."""
    codes, cells = pd.factorize(records.with_first_rows([column]).rows[column])
    if len(cells) > MOST_LEVELS:
        return np.full(len(codes), -1), []
    texts = pd.Series([str(cell).removesuffix(".0") for cell in cells], dtype=object)
    merged = pd.factorize(texts.str.casefold())[0]
    return np.append(merged, -1)[codes], texts.groupby(merged).first().tolist()


def _some_lives(lives: Followed) -> Followed:
    rows = len(lives.year)
    number = np.arange(rows) if lives.individual is None else lives.individual
    return (
        lives
        if rows <= MOST_ROWS
        else Followed(lives.records.keep(number % -(-rows // MOST_ROWS) == 0), lives.survival)
    )


def unused_columns(lives: Followed, used: Collection[str], *, has_offspring: bool) -> list[Finding]:
    """What the columns know that are neither `used` nor named by the table's keys. Each has one finding at most."""
    records, table = (lives := _some_lives(lives)).records, lives.records.reading
    taken = {*used, *table.columns_named, *table.id[-1:], *BUILT, lives.survival, SIZE, INTERVAL, ORIGIN}
    taken = {fold(name) for name in (*taken, *(f"{stage}_status" for stage in table.stages))}
    names = [fold(name) for name in map(str, records.rows)]
    departures, findings = residuals(lives), []
    for name, written in zip(names, map(str, records.rows), strict=True):
        if name in taken or name.startswith("next_") or is_plot_name(name) or names.count(name) > 1:
            continue
        levels = _levels(records, written)
        found = (
            marks.marks_the_absent(lives, name, *levels)
            or marks.marks_the_dead(lives, name, *levels)
            or marks.marks_clones(lives, name, *levels)
            or marks.marks_recruits(lives, name, *levels)
            or marks.marks_plots(lives, name, *levels)
            or marks.marks_old_tags(lives, name, *levels)
            or different_groups(lives, departures, name, *levels)
            or (None if has_offspring else marks.counts_offspring(lives, name))
        )
        findings += [found] if found else []
    return findings


def _columns_in_use(model: RateModel, tables: dict[str, Records], source: str) -> set[str]:
    used = {name for term in model.drivers.values() for name in term.names()} | set(model.factors)
    for rate in model.fitted.values():
        used |= {*filter(None, [rate.response, rate.trials, rate.size]), *rate.variables, *model.labelling(rate)}
        used |= parse(rate.where).names() if rate.where else set()
    for records in tables.values():
        if records.source == source:
            used |= (records.parts or records).reading.columns_named
    return used | {name.removeprefix("next_") for name in used}


def unused_column_doubts(model: RateModel, tables: dict[str, Records]) -> list[Check]:
    """For the tables of individuals that a model is fitted to. A column listed under `unused` raises no alarm."""
    checks = []
    for key, records in tables.items():
        rates = {name: rate for name, rate in model.fitted.items() if rate.table_among(tables) == key}
        survival = "survived" if records.linked else rates["survival"].response if "survival" in rates else None
        of_individuals = records.linked or (records.has(SIZE) and records.has(NEXT_SIZE))
        if records.reading.source or not (rates and survival and of_individuals):
            continue
        # Only recruits that are set against individuals, with no rate of breeding, are short of a count.
        summed = [rate for rate in model.fitted.values() if tables[rate.table_among(tables)].parts is not None]
        others = [rate for rate in rates.values() if rate.response != survival]
        breeds = any(rate.family in (*COUNT_FAMILIES, "bernoulli") for rate in others)
        has_offspring = breeds or not any(rate.response == "recruit" and rate.trials for rate in summed)
        used = _columns_in_use(model, tables, records.source)
        for found in unused_columns(Followed(records, survival), used, has_offspring=has_offspring):
            on_purpose = found.column in map(fold, records.reading.unused)
            advice = ADVICE[found.kind].format(condition=found.condition)
            advice += "" if on_purpose else f" If the reading stands, write 'unused: [{found.column}]'."
            if found.kind == "groups" or not on_purpose:
                grave = found.grave and not on_purpose
                checks.append(Check("unused_column", "alarm" if grave else "caution", np.nan, found.text, advice))
    return checks
