"""The model matrix of a smooth rate, in two factors.

Rows fall into groups that share a site, a year and their covariates. Within a group every column is a combination of a
few functions of size, so X = rows @ mixing, and X'WX comes from small moment matrices. Each spline is rotated so that
its penalty is a sum of squares.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import null_space

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.inference.priors import link_unit
from vitalaxes.rates.splines import cubic_regression_spline, place_knots, shrinking
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.expression import evaluate
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import SIZE, Form
from vitalaxes.spec.weather import lag_names

MOST_ENTRIES = 4e7
# A year in which all or none survived has no finite line of its own. This prior SD, in link units, keeps it finite.
WIDE_SD = 10.0
FREE, WIDE = "free", "wide"


@dataclass(frozen=True)
class Block:
    """Columns that are `shape` of some functions of size, times each column of `loading`."""

    name: str
    functions: slice
    shape: Floats  # (function, part)
    loading: Floats  # (group, level)
    penalties: list[str]  # for each (part, level), the smoothing parameter that it shares
    knots: Floats | None = None
    curve: Floats | None = None  # from the levels of a covariate's smooth to its values at the knots or lags


def _rotated(penalty: Floats, name: str, sums: Floats | None = None) -> tuple[Floats, list[str]]:
    """A basis in which the penalty is a sum of squares, and in which the curve sums to zero if `sums` are given."""
    within = np.eye(len(penalty)) if sums is None else null_space(sums[None])
    values, vectors = np.linalg.eigh(within.T @ penalty @ within)
    bent = values > 1e-10 * values[-1]
    scales = np.sqrt(np.where(bent, values / values[-1], 1.0))
    return within @ vectors / scales, [name if flag else FREE for flag in bent]


class Design:
    def __init__(
        self, model: RateModel, key: str, census: Census, weather: tuple[str, ...] = (), form: Form | None = None
    ) -> None:
        self.rate, self.observed, self.form = model.rates[key], census.rates[key], form
        rate, observed = self.rate, self.observed
        self.unit = link_unit(rate, observed)
        site = observed.site if observed.site is not None else ""
        labels = pd.DataFrame({"site": site, "year": observed.year, **observed.covariates})
        group = labels.groupby(list(labels), sort=False).ngroup().to_numpy()
        self.groups = labels.drop_duplicates().reset_index(drop=True)
        self.sites = pd.Index(self.groups["site"].unique())
        self.site_years = pd.MultiIndex.from_frame(self.groups[["site", "year"]].drop_duplicates())
        covariates = {name: yearly[self.groups["year"]] for name, yearly in census.covariates.items()}
        covariates |= {name: self.groups[name].to_numpy() for name in observed.covariates}

        values = {name: covariates[name][group] for term in rate.design.values() for name in term.names() - {SIZE}}
        values[SIZE] = observed.size
        functions = [np.broadcast_to(evaluate(term, values), group.shape)[:, None] for term in rate.design.values()]
        count = len(functions)
        self.everywhere = np.ones((len(self.groups), 1))
        self.blocks = [Block("terms", slice(0, count), np.eye(count), self.everywhere, [FREE] * count)]
        self.windows = [name for name in (*rate.smooth, *weather) if name in model.windows]
        for name in [*rate.smooth, *weather]:
            if name == SIZE:
                functions.append(self._add_size(count))
            elif name in self.windows:
                lags = lag_names(name, model.windows[name].length)
                self._add_window(name, np.column_stack([covariates[lag] for lag in lags]))
            else:
                self._add_covariate(name, covariates[name], np.bincount(group))
        if len(self.sites) > 1:
            self._add_intercepts("site", np.eye(len(self.sites))[self.sites.get_indexer(self.groups["site"])], "site")
        if rate.year_effect and form != "G":
            self._add_intercepts("year", self._by_year(), WIDE if form == "lines" else "year")
        self._assemble(key, np.hstack(functions), group)

    def _by_year(self) -> Floats:
        levels = self.site_years.get_indexer(pd.MultiIndex.from_frame(self.groups[["site", "year"]]))
        return np.eye(len(self.site_years))[levels]

    def _add_intercepts(self, name: str, loading: Floats, penalty: str) -> None:
        self.blocks.append(Block(name, slice(0, 1), np.ones((1, 1)), loading, [penalty] * loading.shape[1]))

    def _spline(self, x: Floats, knots: Floats) -> tuple[Floats, Floats]:
        basis, penalty = cubic_regression_spline(x, knots)
        return basis, shrinking(penalty) if self.rate.shrink else penalty

    def _add_covariate(self, name: str, values: Floats, rows: NDArray[np.intp]) -> None:
        knots = place_knots(values, self.rate.splines[name])
        basis, penalty = self._spline(values, knots)
        curve, penalties = _rotated(penalty, name, rows @ basis)
        self.blocks.append(Block(name, slice(0, 1), np.ones((1, 1)), basis @ curve, penalties, knots, curve))

    def _add_window(self, name: str, weather: Floats) -> None:
        """A functional linear term: the sum over lags of weather x a smooth curve (Hindle 2017, equation 3.3)."""
        lags = np.arange(weather.shape[1], dtype=float)
        basis, penalty = self._spline(lags, place_knots(lags, self.rate.splines[name]))
        rotation, penalties = _rotated(penalty, name)
        curve = basis @ rotation
        self.blocks.append(Block(name, slice(0, 1), np.ones((1, 1)), weather @ curve, penalties, curve=curve))

    def _add_size(self, first: int) -> Floats:
        size, form = self.observed.size, self.form
        knots = place_knots(size, self.rate.smooth[SIZE])
        basis, penalty = self._spline(size, knots)
        functions, sums = slice(first, first + len(knots)), basis.sum(axis=0)
        line = ((knots - size.mean()) / size.std())[:, None]
        curve, penalties = _rotated(penalty, SIZE, sums)
        shared = (line, [FREE]) if form in ("lines", "I") else (curve, penalties)
        if form != "S":
            self.blocks.append(Block(SIZE, functions, shared[0], self.everywhere, shared[1], knots))
        if form in (None, "G"):
            return basis
        by_year = self._by_year()
        years = range(by_year.shape[1])
        if form == "lines":
            curve, names = line, [WIDE for _ in years]
        elif form in ("GS", "S"):
            names = ["yearly slopes" if part == FREE else "yearly curves" for part in penalties for _ in years]
        else:
            if form == "GI":
                curve, penalties = _rotated(cubic_regression_spline(knots, knots, derivative=1)[1], SIZE, sums)
            curve[:, np.array(penalties) == FREE] = line
            names = [WIDE if part == FREE else f"curve {year}" for part in penalties for year in years]
        self.blocks.append(Block("yearly", functions, curve, by_year, names, knots))
        return basis

    def _assemble(self, key: str, functions: Floats, group: NDArray[np.intp]) -> None:
        ends = np.cumsum([0, *(len(block.penalties) for block in self.blocks)]).tolist()
        self.columns = {block.name: slice(ends[i], ends[i + 1]) for i, block in enumerate(self.blocks)}
        groups, width = len(self.groups), functions.shape[1]
        if max(groups * width, ends[-1]) * ends[-1] > MOST_ENTRIES:
            raise InputError(f"'{key}' has {groups} combinations of site, year and covariates, too many: round or pool")
        self.mixing = np.zeros((groups, width, ends[-1]))
        for block in self.blocks:
            mixed = np.einsum("fp,gl->gfpl", block.shape, block.loading)
            self.mixing[:, block.functions, self.columns[block.name]] = mixed.reshape(groups, len(block.shape), -1)
        self.functions = functions
        places = (group[:, None] * width + np.arange(width)).ravel()
        starts = np.arange(len(group) + 1) * width
        self._rows = sparse.csr_array((functions.ravel(), places, starts), (len(group), groups * width))
        self._mixing = sparse.csr_array(self.mixing.reshape(groups * width, -1))
        self._rows_t, self._mixing_t = self._rows.T, self._mixing.T.tocsr()
        labels = np.array([name for block in self.blocks for name in block.penalties])
        self.penalty_names = [name for name in dict.fromkeys(labels.tolist()) if name not in (FREE, WIDE)]
        self.membership = (labels[:, None] == np.array(self.penalty_names, dtype=str)).astype(float)
        self.fixed_precision = (labels == WIDE) / (WIDE_SD * self.unit) ** 2

    @cached_property
    def knots(self) -> dict[str, Floats]:
        return {SIZE if b.name == "yearly" else b.name: b.knots for b in self.blocks if b.knots is not None}

    def predict(self, coefficients: Floats) -> Floats:
        """X b."""
        return self._rows @ (self._mixing @ coefficients)

    def project(self, values: Floats) -> Floats:
        """X' v."""
        return self._mixing_t @ (self._rows_t @ values)

    def information(self, weights: Floats) -> Floats:
        """X' W X."""
        groups, width, columns = self.mixing.shape
        moments = (self._rows_t @ (weights[:, None] * self.functions)).reshape(groups, width, width)
        return self._mixing_t @ (moments @ self.mixing).reshape(-1, columns)

    def variances(self, covariance: Floats) -> Floats:
        """The diagonal of X V X'."""
        within = (self._mixing @ covariance).reshape(self.mixing.shape) @ self.mixing.mT
        return np.einsum("nf,nf->n", self._rows @ within.reshape(-1, within.shape[2]), self.functions)
