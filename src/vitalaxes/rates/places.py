"""The places that a fit tells apart: each combination of plots, sites and factors that has records."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from vitalaxes.aliases import Floats, Integers
from vitalaxes.errors import InputError, suggest
from vitalaxes.spec.analyses import NEW


@dataclass(frozen=True)
class Places:
    labels: dict[str, list[str]]  # of each place, by column
    weights: Floats  # its number of records
    years: Integers
    covariates: dict[str, Floats]  # (place, year), for those that differ within a year
    # For each random effect: the columns that it follows, and the position of each place among its levels. A yearly
    # one has (place, year), with -1 where there was no record.
    columns: dict[str, list[str]]
    levels: dict[str, Integers]

    def as_json(self) -> dict[str, Any]:
        def plain(value: Any) -> Any:
            return (
                {key: plain(own) for key, own in value.items()}
                if isinstance(value, dict)
                else np.asarray(value).tolist()
            )

        return plain(asdict(self))

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "Places":
        arrays = {key: np.array(content[key]) for key in ("weights", "years")}
        by_name = {key: {name: np.array(own) for name, own in content[key].items()} for key in ("covariates", "levels")}
        fields: dict[str, Any] = content | arrays | by_name
        return cls(**fields)

    def is_new(self, column: str, level: str) -> bool:
        followed = any(column in columns for columns in self.columns.values())
        return level == NEW and followed and NEW not in map(str.casefold, self.labels[column])

    def shares(self, at: Mapping[str, str]) -> Floats:
        """Of each place, among those with these levels."""
        weights = self.weights.astype(float)
        for column, level in at.items():
            if column not in self.labels:
                raise InputError(
                    f"at: no rate has a factor or random effect '{column}'; {suggest(column, self.labels)}"
                )
            if not self.is_new(column, level):
                matches = np.array([label.casefold() == level.casefold() for label in self.labels[column]])
                if not matches.any():
                    advice = suggest(level, set(self.labels[column]))
                    raise InputError(f"at.{column}: no records have the level '{level}'; {advice}")
                weights = weights * matches
        if not weights.any():
            raise InputError(f"at: no place has {' and '.join(f'{column} {level}' for column, level in at.items())}")
        return weights / weights.sum()
