"""What `vitalaxes check` prints."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from vitalaxes.inference.integrated.structure import rate_names
from vitalaxes.inference.priors import resolve_priors
from vitalaxes.planning.check import checked_census, checked_surveys, read_own_files
from vitalaxes.planning.plan import runnable_study
from vitalaxes.planning.rehearsal import rehearse
from vitalaxes.questions.trust.ages import first_age
from vitalaxes.questions.trust.marked import effort_check
from vitalaxes.records.doubts.unused import unused_column_doubts
from vitalaxes.records.fitted.census import Census
from vitalaxes.records.lives.balance import yearly_balance
from vitalaxes.spec.study import Study
from vitalaxes.terminal.tables import Block, Table
from vitalaxes.verdicts import Check
from vitalaxes.wording import counted, sentence

FITTED = "fitted"  # among the outcomes of a rate's rows


def describe_study(path: Path) -> Iterator[Block]:
    study = runnable_study(path)
    yield f"Study {study.name}: the file is valid."
    yield Table("Vital rates", ["Rate", "Family", "Depends on", "Fitted to"], list(_rates(study)), "llwl")
    transitions = study.life_cycle.transitions if study.life_cycle else []
    moves = [(move.source, move.target, str(move.rate)) for move in transitions]
    yield Table("Life cycle", ["From", "To", "Number for each individual"], moves, "llw")
    yield Table("Model and questions", ["Part", "In this study"], list(_settings(study)), "lw")
    if study.data and (study.fitted or study.integrated):
        if all(table.file for table in study.data.stored.values()):
            yield from _surveys(study) if study.integrated else _records(study)
        else:
            yield f"Records come from the data set '{study.data.dataset}', and are checked when the study runs."
    elif not study.fitted:
        rehearse(study, {}, lambda _: read_own_files(study))


def _rates(study: Study) -> Iterator[tuple[str, ...]]:
    for key, rate in study.rates.items():
        terms = [*rate.design, *(f"smooth {name}" for name in rate.smooth), *(f"random {name}" for name in rate.random)]
        terms += [f"yearly slope of {name}" for name in rate.pivots]
        shape = "".join(f"; {part}: {' + '.join(own)}" for part, own in rate.shape.items())
        yield key, rate.family, " + ".join(terms) + shape, str(rate.response or "(given)")


def _settings(study: Study) -> Iterator[tuple[str, str]]:
    if study.integrated:
        yield "Integrated model", ", ".join(chain(*rate_names(study.integrated).values()))
    else:
        yield "Year effects", study.year_effects.structure if study.method == "stan" else study.method
    if study.varying:
        yield "Years to come", "as they now stand, after any drift" if study.drifts else "like the average year past"
    for key, axis in study.axes.items():
        yield f"Axis {key}", f"{', '.join(axis.rates or [])}; drivers: {', '.join(axis.drivers) or 'none'}"
    if drivers := sorted({term for terms in study.year_effects.driven_rates(study.varying).values() for term in terms}):
        yield "Drivers", f"{', '.join(drivers)}: with no axis, each rate has its own effect of them"
    yield "Analyses", ", ".join(key for key, asked in study.analyses if asked) or "none"
    yield "Variants", ", ".join(study.variants) or "none"


def _surveys(study: Study) -> Iterator[Block]:
    assert study.integrated is not None
    surveys = checked_surveys(study)
    totals = [(str(row.records), str(row.number)) for row in surveys.overview().itertuples()]
    yield Table(f"Records: {surveys.years[0]} to {surveys.years[-1]}", ["What", "Number"], totals, "wr")
    yield from _raised([effort_check(surveys, study.integrated.without_effort is not None)], study)


def _records(study: Study) -> Iterator[Block]:
    if not (checked := checked_census(study)):
        return
    census, tables = checked
    yield f"Records: {counted(len(census.years), 'year')}, {census.years[0]} to {census.years[-1]}."
    yield from _rows(study, census)
    for key in study.data_in_use().stored:
        if tables[key].linked:
            books = yearly_balance(tables[key]).reset_index()
            title = f"Balance of '{key}', in the plots visited in both years"
            yield Table(title, list(map(sentence, books.columns)), books.astype(str).to_numpy().tolist(), "lr")
    if study.method == "stan":
        priors = [(key, str(prior)) for key, prior in resolve_priors(study, census).items()]
        yield Table("Priors", ["Parameter", "Prior"], priors, "l")
    yield from _raised([*census.doubts, *unused_column_doubts(study, tables), *first_age(study, census)], study)


def _rows(study: Study, census: Census) -> Iterator[Table]:
    fitted, others = [], []
    for key, rows, outcome in census.row_counts[["rate", "rows", "outcome"]].to_numpy():
        if outcome == FITTED and (observed := census.rates.get(key)):
            sizes = f"{observed.size.min():.4g} to {observed.size.max():.4g}" if study.rates[key].uses_size else ""
            fitted.append((key, str(rows), f"{observed.response.sum() / observed.trials.sum():.4g}", sizes))
        else:
            others.append((key, str(rows), outcome.removeprefix("rows ")))
    yield Table("Rows that are fitted", ["Rate", "Rows", "Mean", "Sizes"], fitted, "lrrl")
    yield Table("Other rows", ["Of", "Rows", "What became of them"], others, "lrw")


def _raised(checks: Iterable[Check], study: Study) -> Iterator[str]:
    for check in checks:
        if check.verdict == "alarm" and check.check in study.accept:
            yield f"Accepted: {check.finding} The study's reason: {study.accept[check.check]}"
        elif check.verdict != "ok":
            yield f"{check.verdict.upper()}: {check.message}"
