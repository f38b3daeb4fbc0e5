"""Build the Chebyshev series that shaped.py sums: a kernel as a function of a shift of up to half a mesh step."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from vitalaxes.aliases import Floats
from vitalaxes.population.compiled.gaussian import BLOCK
from vitalaxes.population.compiled.shaped import MOST_TERMS
from vitalaxes.population.mesh import Mesh
from vitalaxes.rates.sizes import log_density

NEGLIGIBLE = 1e-5  # of a column's individuals: a later term's smaller entries are left out
FAINTEST = 1e-16  # the same for the first term, whose tails may reach sizes with many offspring
FEWEST_TERMS = 4


def longest_reach(points: int) -> int:
    """In steps. A year that shifts sizes further takes the plain formula."""
    return points // 2 + 1


def table_rows(points: int, reach: int) -> int:
    return -(-(points + 2 * reach) // BLOCK) * BLOCK


@cache
def _nodes(terms: int) -> tuple[Floats, Floats]:
    """In steps, and the matrix from values there to coefficients."""
    return chebpts1(terms) / 2, np.linalg.inv(chebvander(chebpts1(terms), terms - 1)).astype(float)


class Tables:
    def __init__(self, mesh: Mesh, count: int) -> None:
        self.mesh, reach = mesh, longest_reach(mesh.points)
        rows = table_rows(mesh.points, reach)
        self.headers = np.zeros((count, 2), dtype=np.int64)  # terms, and reach
        # Pages that are never written take no memory.
        self.series = np.zeros((count, MOST_TERMS, rows, mesh.points))
        self.bands = np.zeros((count, MOST_TERMS, rows // BLOCK, 2), dtype=np.int64)
        self.sums = np.zeros((count, 2 * reach + 1, MOST_TERMS, mesh.points))
        self.terms = [FEWEST_TERMS] * count  # that the last draw needed

    @property
    def arrays(self) -> tuple[Any, ...]:
        return self.headers, self.series, self.bands, self.sums, np.empty(self.mesh.points)

    def build_fixed(self, table: int, family: str, mean: Floats, spread: Sequence[Any]) -> None:
        """For a distribution that is the same in every year."""
        shares = self.mesh.shares(family, mean, spread)
        padding = [(0, table_rows(self.mesh.points, 0) - self.mesh.points), (0, 0)]
        self._store(table, np.pad(shares, padding)[None], 0, 0.0)

    def build(self, table: int, family: str, mean: Floats, spread: Sequence[Any], reach: int) -> None:
        mesh = self.mesh
        sizes = mesh.sizes[0] + (np.arange(table_rows(mesh.points, reach)) - reach) * mesh.step
        while True:
            nodes, to_series = _nodes(self.terms[table])
            with np.errstate(all="ignore"):
                logs = log_density(family, (sizes - mesh.step * nodes[:, None])[:, :, None], mean, spread)
                # The floor spares the processor numbers so small that it handles them slowly.
                series = np.tensordot(to_series * mesh.step, np.exp(np.maximum(logs, -200.0)), 1)
            if (last := np.abs(series[-1]).max()) < NEGLIGIBLE or len(series) == MOST_TERMS:
                break
            self.terms[table] += 2
        # The column sums are of what is kept, so that rescaling still loses and invents no one.
        series = self._store(table, series, reach, FAINTEST)
        if not last < NEGLIGIBLE:  # the mesh is far too coarse for the kernel, so the plain formula is used
            self.headers[table, 0] = 0
        above = np.cumsum(np.pad(series, [(0, 0), (1, 0), (0, 0)]), axis=1)
        sums = above[:, mesh.points : mesh.points + 2 * reach + 1] - above[:, : 2 * reach + 1]
        self.sums[table, : 2 * reach + 1, : len(series), : len(mean)] = sums.swapaxes(0, 1)

    def _store(self, table: int, series: Floats, reach: int, faintest: float) -> Floats:
        """Returns the series with zeros outside its bands."""
        terms, rows, columns = series.shape
        limits, blocks = np.array([faintest] + [NEGLIGIBLE] * (terms - 1)), series.reshape(terms, -1, BLOCK, columns)
        needed: Any = ~(np.abs(blocks).max(axis=2) <= limits[:, None, None])
        kept: Any = (
            np.logical_or.accumulate(needed, axis=2) & np.logical_or.accumulate(needed[..., ::-1], axis=2)[..., ::-1]
        )
        first = kept.argmax(axis=2)
        self.bands[table, :terms, : rows // BLOCK] = np.stack([first, first + kept.sum(axis=2)], axis=-1)
        unused = int(kept.any(axis=(1, 2))[::-1].argmax())
        self.headers[table] = max(terms - unused, min(terms, 2)), reach  # one term would mark a fixed kernel
        self.series[table, :terms, :rows, :columns] = series
        return (blocks * kept[:, :, None]).reshape(series.shape)
