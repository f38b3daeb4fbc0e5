"""A proposal in the making: the columns that have been given a meaning so far."""

from dataclasses import dataclass

import numpy as np

from vitalaxes.aliases import Floats
from vitalaxes.records.missing_codes import codes_among_sizes
from vitalaxes.records.table import Records
from vitalaxes.scaffold.reading import columns as find
from vitalaxes.scaffold.reading import offspring
from vitalaxes.scaffold.reading.columns import Columns, Identity, Lives
from vitalaxes.scaffold.reading.guesses import Guess, Mapping
from vitalaxes.scaffold.reading.scales import scale_sizes
from vitalaxes.scaffold.reading.sizes import find_sizes

FEWEST_ZEROS = 8


def _as_written(number: float) -> float:
    return int(number) if number % 1 == 0 else number


@dataclass
class Proposal:
    """Each step takes some of the `columns`, and adds to the `mapping`."""

    records: Records  # as the file has them
    columns: Columns
    mapping: Mapping
    year: Floats
    identity: Identity | None = None
    lives: Lives | None = None
    size_guess: Guess = Guess(None, "")  # noqa: RUF009 (it is frozen)
    next_size: str | None = None
    young_size: str | None = None
    fate: str | None = None

    @property
    def size(self) -> Floats:
        return self.columns.numbers.get(str(self.size_guess.used), np.ones(len(self.year)))

    def find_years(self) -> None:
        columns, table = self.columns, self.mapping.table
        table["year"], next_year = find.find_years(columns)
        columns.take(str(table["year"].used), next_year)
        self.year = columns.numbers.get(str(table["year"].used), self.year)
        if next_year and np.isnan(self.year).any():
            table["next_year"] = Guess(next_year, f"{np.isnan(self.year).sum()} rows have only this year")
            self.year = np.where(np.isnan(self.year), columns.numbers[next_year] - 1, self.year)

    def find_individuals(self) -> None:
        self.identity = find.find_identity(self.columns, self.year) if self.mapping.known("year") else None
        self.mapping.table |= find.find_step(self.year, self.identity.number if self.identity else None)
        if self.identity:
            self.columns.take(*self.identity.parts)
            self.lives = Lives(self.identity.number, self.year, self.mapping.known("every") or 1)

    def find_sizes(self) -> None:
        self.young_size = next(
            iter(self.columns.named(f"(recruit|seedling|young|offspring|lamb).*({find.SIZES})")), None
        )
        self.columns.take(self.young_size)
        self.size_guess, self.next_size = find_sizes(self.columns, self.lives)
        self.columns.take(str(self.size_guess.used), self.next_size)
        names = [str(name) for name in (self.size_guess.used, self.next_size) if name]
        for name in names:
            self._blank(name, codes_among_sizes(self.columns.numbers[name]))
        if len(names) == 2:
            self._blank_the_unborn(*names)

    def _blank(self, name: str, codes: list[float], evidence: str = "") -> None:
        """Write down the numbers that stand for no value in a column, and go on without them."""
        values = self.columns.numbers[name]
        if codes:
            self.columns.numbers[name] = others = np.where(np.isin(values, codes), np.nan, values)
            evidence = evidence or f"the other values of {name} are from {np.nanmin(others):g} to {np.nanmax(others):g}"
            written = [*(self.mapping.known("missing") or {}).get(name, []), *map(_as_written, codes)]
            self.mapping.add_to("missing", {name: written}, evidence)

    def _blank_the_unborn(self, size: str, next_size: str) -> None:
        now, later = self.columns.numbers[size], np.nan_to_num(self.columns.numbers[next_size])
        if (now == 0).sum() >= FEWEST_ZEROS and np.mean(later[now == 0] > 0) > 0.98 and np.nanmin(now) == 0:
            self._blank(size, [0], f"every {size} of 0 has a size a year later, so it is one that was not there yet")

    def scale_sizes(self) -> None:
        scale_sizes(self.mapping, self.columns, self.lives, self.size_guess, self.next_size, self.young_size)

    def take_offspring(self, guess: Guess | None) -> None:
        if guess:
            counts = self.columns.numbers[str(guess.used)]
            self._blank(str(guess.used), sorted({*codes_among_sizes(counts), *counts[counts < 0].tolist()}))
            offspring.take_offspring(self.mapping, self.columns, guess, self.size, self.year, self.fate)
