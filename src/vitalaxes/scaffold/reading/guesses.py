"""What `init` proposes for a file, with the evidence."""

from dataclasses import dataclass, field
from typing import Any

import yaml

from vitalaxes.spec.base import validated
from vitalaxes.spec.data import Table


def in_yaml(value: object) -> str:
    """A list or mapping on one line, as a study file would have it."""
    return yaml.safe_dump(value, default_flow_style=True, sort_keys=False, allow_unicode=True, width=10**6).strip()


@dataclass(frozen=True)
class Guess:
    """A value for the study file, and what speaks for it. Without a value, the evidence is a question.

    While a question is open, the likeliest answer is `assumed`, so that the questions after it can be asked at once.
    """

    value: object
    evidence: str
    assumed: object = None

    @property
    def used(self) -> object:
        return self.assumed if self.value is None else self.value

    @property
    def written(self) -> object:
        return f"TODO: {self.evidence}" if self.value is None else self.value


@dataclass
class Mapping:
    """`table` and `computed` are the table's keys and new columns. The rest shapes the model."""

    table: dict[str, Guess] = field(default_factory=dict)
    computed: dict[str, Guess] = field(default_factory=dict)
    size_label: str = "Size"
    offspring: Guess | None = None
    survivors_breed: bool = False
    counts_recruits: bool = True
    years_vary: bool = True  # there are steps enough to show it
    recruit_size: float | None = None  # where all recruits have the same
    needs: dict[str, dict[str, Guess]] = field(default_factory=dict)  # further keys of each rate
    questions: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    @property
    def guesses(self) -> dict[str, Guess]:
        needs = {f"{rate}.{key}": guess for rate, own in self.needs.items() for key, guess in own.items()}
        return self.table | ({"offspring": self.offspring} if self.offspring else {}) | self.computed | needs

    def known(self, key: str) -> Any:
        return self.table[key].used if key in self.table else None

    def add_to(self, key: str, entries: dict[str, object], evidence: str) -> None:
        """Add entries to a key that has one for each of several columns."""
        earlier = [self.table[key].evidence] if key in self.table else []
        if key in self.table and self.table[key].value is None:
            question = f"{earlier[0]}. Keep {in_yaml(entries)[1:-1]} there too"
            self.table[key] = Guess(None, question, (self.known(key) or {}) | entries)
        else:
            self.table[key] = Guess((self.known(key) or {}) | entries, "; ".join([*earlier, evidence]))

    def set_aside(self, column: str) -> None:
        """List a column under `unused`, so that `check` takes the answer to a question about it as meant."""
        self.table["unused"] = Guess([*(self.known("unused") or []), column], "these raise no alarm if left out")

    def as_table(self, **changes: Any) -> Table:
        """With the assumed answers to open questions."""
        keys = {key: guess.used for key, guess in self.table.items() if guess.used is not None}
        computed = {key: guess.used for key, guess in self.computed.items() if guess.used is not None}
        return validated(Table, keys | {"columns": computed} | changes, "init")
