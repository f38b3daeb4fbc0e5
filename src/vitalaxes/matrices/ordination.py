"""Principal components of a table with gaps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables


def impute(table: Floats, components: int = 2) -> Floats:
    """Fill what is not finite by regularised iterative PCA (Josse and Husson 2016)."""
    gaps = ~np.isfinite(table)
    filled = np.where(gaps, np.nanmean(np.where(gaps, np.nan, table), axis=0), table)
    for _ in range(200 if gaps.any() else 0):
        centre, scale = filled.mean(axis=0), filled.std(axis=0)
        left, values, right = np.linalg.svd((filled - centre) / scale, full_matrices=False)
        shrunk = values[:components] - np.mean(values[components:] ** 2) / values[:components]
        guess = (left[:, :components] * shrunk) @ right[:components] * scale + centre
        change, filled = np.abs((guess - filled) / scale)[gaps].max(), np.where(gaps, guess, table)
        if change < 1e-5:
            break
    return filled


@dataclass(frozen=True)
class Components:
    """Of the standardised columns."""

    centre: Floats
    scale: Floats
    rotation: Floats  # (column, component)
    shares: Floats

    @classmethod
    def of(cls, table: Floats, anchors: Floats) -> "Components":
        """A component's sign is free. Each of the first few is turned to agree with a column of `anchors`."""
        values, vectors = np.linalg.eigh(np.corrcoef(table.T))
        rotation = vectors[:, ::-1][:, : anchors.shape[1]]
        signs = np.where(np.sum(rotation * anchors, axis=0) < 0, -1, 1)
        return cls(table.mean(axis=0), table.std(axis=0), rotation * signs, (values / values.sum())[::-1][: len(signs)])

    def scores(self, table: Floats) -> Floats:
        return (table - self.centre) / self.scale @ self.rotation


def anchors_on(columns: Sequence[str], *signed: tuple[str, int]) -> Floats:
    """For each component, the column that it rises (1) or falls (-1) with."""
    return np.column_stack([sign * (np.array(columns) == name) for name, sign in signed])


def as_columns(metrics: pd.DataFrame, columns: Sequence[str], logged: Sequence[str]) -> Floats:
    """Those named in `logged` as log10."""
    with np.errstate(all="ignore"):
        return np.column_stack([np.log10(metrics[key]) if key in logged else metrics[key] for key in columns])


def ordination_tables(name: str, table: Floats, columns: Sequence[str], axes: Components, growth: pd.Series) -> Tables:
    first, second = axes.scores(table).T
    loadings = [
        {"set": name, "quantity": column, "axis": axis + 1, "loading": loading, "share": axes.shares[axis]}
        for column, row in zip(columns, axes.rotation, strict=True)
        for axis, loading in enumerate(row)
    ]
    with np.errstate(divide="ignore"):
        scores = pd.DataFrame({"set": name, "first": first, "second": second, "log_growth": np.log(growth.to_numpy())})
    return {"scores": scores, "loadings": pd.DataFrame(loadings)}
