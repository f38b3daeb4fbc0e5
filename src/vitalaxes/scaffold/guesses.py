"""What `init` proposes for a file, with the evidence."""

from dataclasses import dataclass, field
from typing import Any

from vitalaxes.spec.base import validated
from vitalaxes.spec.data import Table


@dataclass(frozen=True)
class Guess:
    """A value for the study file, and what speaks for it. Without a value, the evidence lists the choices."""

    value: object
    evidence: str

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
        return self.table | self.computed | ({"offspring": self.offspring} if self.offspring else {}) | needs

    def known(self, key: str) -> Any:
        return self.table[key].value if key in self.table else None

    def as_table(self, **changes: Any) -> Table:
        """With what is still open left out."""
        keys = {key: guess.value for key, guess in self.table.items() if guess.value is not None}
        computed = {key: guess.value for key, guess in self.computed.items() if guess.value is not None}
        return validated(Table, keys | {"columns": computed} | changes, "init")
