"""Lay a study out as the data of stan/vital_rates.stan."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from vitalaxes.inference.design import Design
from vitalaxes.inference.joint.batch_data import batch_data, starts
from vitalaxes.inference.joint.compression import Rows, compress, is_linear
from vitalaxes.inference.joint.drift import drift_data
from vitalaxes.inference.pilot import Pilot, fit_pilot
from vitalaxes.inference.priors import TAIL_SDS, prior_row, resolve_priors, total_name, year_parts
from vitalaxes.rates.families import NORMAL_NODES, NORMAL_WEIGHTS
from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.priors import Prior
from vitalaxes.spec.rates import RateModel

LINEAR = 1
FAMILY_CODES = {"bernoulli": 2, "binomial": 2, "poisson": 3, "negative_binomial": 4, "poisson_lognormal": 5}
FAMILY_CODES |= {"gaussian": 6, "lognormal": 6, "student_t": 7, "johnson_su": 8, "gamma": 9}


@dataclass(frozen=True)
class Problem:
    """Stan's data, and what is needed to name its draws."""

    data: dict[str, Any]
    value_names: list[str]
    varying: list[str]
    priors: dict[str, Prior]
    rows: dict[str, Rows]
    designs: list[Design]  # in the program's order


def lay_out(
    model: RateModel, census: Census, *, exact: bool = False, priors: dict[str, Prior] | None = None
) -> Problem:
    priors = priors or resolve_priors(model, census)
    pilots = {key: fit_pilot(Design(model, key, census), priors) for key in model.regressions}
    # Each rate's effects are written given those of earlier rates, so the best measured go first.
    varying = sorted(model.varying, key=lambda key: -np.median(pilots[key].of_years()[0]) * pilots[key].year_sd ** 2)
    order = varying + [key for key in pilots if key not in varying]
    pilots = {key: pilots[key] for key in order}
    rows = {key: compress(pilots[key], exact=exact) for key in order}
    names, values = _values(model, census, pilots, priors)
    data = _rates(model, census, rows, pilots) | _year_structure(model, census, varying) | values
    return Problem(data, names, varying, priors, rows, [pilot.design for pilot in pilots.values()])


def _rates(model: RateModel, census: Census, rows: dict[str, Rows], pilots: dict[str, Pilot]) -> dict[str, Any]:
    rates = [model.rates[key] for key in rows]
    with_spread = [key for key in rows if model.rates[key].spread]
    widths, of_years = (
        [len(pilot.coefficients) for pilot in pilots.values()],
        list(map(Pilot.of_years, pilots.values())),
    )
    columns, parts = max(widths), [[*map(len, rate.shape.values()), 0, 0, 0][:3] for rate in rates]
    shapes = [np.hstack([np.zeros((len(block.year), 0)), *block.shape]) for block in rows.values()]
    shape_columns = max(1, *map(sum, parts))
    responses, by_term, by_year, tallies = [], [], [], []
    for key, rate in zip(rows, rates, strict=True):
        observed = census.rates[key]
        responses.append(response := observed.response * (not rate.is_size and rate.family != "poisson_lognormal"))
        by_term.append(response @ pilots[key].design.fixed(observed))
        by_year.append(np.bincount(observed.year, response, len(census.years)))
        tallies.append(np.unique(response if rate.family == "negative_binomial" else [], return_counts=True))

    def padded(matrix: np.ndarray, columns: int = columns) -> np.ndarray:
        return np.pad(matrix, [(0, 0), (0, columns - matrix.shape[1])])

    sums = [np.zeros((len(block.year), 2)) if block.sums is None else block.sums for block in rows.values()]
    return batch_data(list(pilots.values()), list(rows.values()), responses) | {
        "n_years": len(census.years),
        "n_rates": len(rates),
        "n_coefficients": sum(widths),
        "n_spreads": len(with_spread),
        "family": [LINEAR if is_linear(rate) else FAMILY_CODES[rate.family] for rate in rates],
        "zero_truncated": [int(rate.zero_truncated) for rate in rates],
        "spread_of": [with_spread.index(key) + 1 if key in with_spread else 0 for key in rows],
        "first_coefficient": starts(widths),
        "first_shape": starts([width for own in parts for width in own]),
        "first_row": starts([len(block.year) for block in rows.values()]),
        "first_tally": starts([len(values) for values, _ in tallies]),
        "n_rows": sum(len(block.year) for block in rows.values()),
        "n_columns": columns,
        "design": np.concatenate([padded(block.design) for block in rows.values()]),
        "row_year": np.concatenate([block.year + 1 for block in rows.values()]),
        "row_count": np.concatenate([block.count for block in rows.values()]),
        "row_response": np.concatenate([block.response for block in rows.values()]),
        "row_sums": np.concatenate(sums),
        "n_shape_columns": shape_columns,
        "shape_design": np.concatenate([padded(shape, shape_columns) for shape in shapes]),
        "individuals": [len(census.rates[key].year) for key in rows],
        "leftover_squares": [block.leftover_squares for block in rows.values()],
        "response_by_term": np.concatenate(by_term),
        "response_by_year": np.array(by_year),
        "tally_value": np.concatenate([values for values, _ in tallies]),
        "tally_frequency": np.concatenate([frequencies for _, frequencies in tallies]),
        "n_nodes": len(NORMAL_NODES),
        "normal_node": NORMAL_NODES,
        "normal_weight": NORMAL_WEIGHTS,
        "year_precision": np.array([precision for precision, _, _ in of_years]),
        "year_pull": np.array([pull for _, pull, _ in of_years]),
        "year_design": np.array([padded(own[2][:, :width]) for own, width in zip(of_years, widths, strict=True)]),
    }


def _year_structure(model: RateModel, census: Census, varying: list[str]) -> dict[str, Any]:
    axes = list(model.axes)
    unstructured = model.year_effects.structure == "unstructured" and len(varying) > 1
    pairs = [] if unstructured else model.pairs
    shares = [model.rates[key].axis_share for key in varying]
    free = [key for key, share in zip(varying, shares, strict=True) if share is None]
    loaded = [rate for rate, _ in model.loadings]
    return drift_data(census.years, len(varying), drifts=model.drifts) | {
        "n_varying": len(varying),
        "n_axes": len(axes),
        "n_loadings": len(loaded),
        "n_drivers": len(model.drivers),
        "n_year_sds": len(free),
        "n_pairs": len(pairs),
        "unstructured": int(unstructured),
        "loading_rate": [varying.index(rate) + 1 for rate in loaded],
        "loading_axis": [axes.index(axis) + 1 for _, axis in model.loadings],
        "driver_axis": [axes.index(axis) + 1 for axis, _ in model.drivers],
        "driver_value": [census.yearly(term) for term in model.drivers.values()],
        "year_sd_of": [free.index(key) + 1 if key in free else 0 for key in varying],
        "tied_loading": [0 if key in free else loaded.index(key) + 1 for key in varying],
        "tied_ratio": [residual_ratio(share) if share else 0.0 for share in shares],
        "pair_first": [varying.index(first) + 1 for first, _ in pairs],
        "pair_second": [varying.index(second) + 1 for _, second in pairs],
        "correlation_shape": model.year_effects.correlation_shape,
        "autocorrelated": sum(axes.index(axis) + 1 for axis in model.autocorrelated),
        "year_gap": census.gaps,
    }


def residual_ratio(axis_share: float) -> float:
    """Residual SD over loading, when the axis explains this share of the variance."""
    return float(np.sqrt(1 / axis_share - 1))


def _sign_is_free(model: RateModel, axis: str, priors: dict[str, Prior]) -> bool:
    """Whether flipping a whole axis leaves the posterior as it is, so that its sign can be fixed afterwards."""
    anchor, *others = (priors[f"{rate}.loading.{axis}"] for rate in model.axes[axis].rates or [])
    others += [priors[f"{axis}.{driver}"] for owner, driver in model.drivers if owner == axis]
    tied = any(model.rates[rate].axis_share for rate in model.axes[axis].rates or [])
    return not tied and anchor.folds and all(prior.symmetric for prior in others)


def _values(
    model: RateModel, census: Census, pilots: dict[str, Pilot], priors: dict[str, Prior]
) -> tuple[list[str], dict[str, Any]]:
    """Names, priors and scales of the program's `value` vector."""
    prior_rows: dict[str, list[float]] = {}
    scales: list[Any] = []
    totals = {key: priors.get(total_name(key)) for key in pilots if key in model.varying}
    # The parts of a total are flat, and the program adds the total's own density.
    priors = dict(priors)
    for key, total in totals.items():
        if total:
            flat = Prior("uniform", -TAIL_SDS * total.first, TAIL_SDS * total.first)
            priors |= dict.fromkeys(year_parts(model, key), flat)

    def add_magnitude(parameter: str, size: float, *, folded: bool) -> None:
        # Passing through zero is far easier to sample than a boundary at zero.
        prior = priors[parameter]
        prior_rows[parameter] = prior_row(prior, 0 if folded else size, positive=True, folded=folded)
        scales.append(size)

    for key, pilot in pilots.items():
        for term, guess in zip(pilot.design.terms, pilot.coefficients, strict=True):
            prior_rows[f"{key}.{term}"] = prior_row(priors[f"{key}.{term}"], guess)
        scales.append(np.linalg.cholesky((pilot.covariance + pilot.covariance.T) / 2))
    for key, pilot in pilots.items():
        if spread := model.rates[key].spread:
            prior_rows[f"{key}.{spread}"] = prior_row(priors[f"{key}.{spread}"], pilot.spread, positive=True)
            exact_error = (2 * len(census.rates[key].year)) ** -0.5
            scales.append(pilot.spread * (exact_error if model.rates[key].is_size else 0.3))
    for rate, axis in model.loadings:
        parameter = f"{rate}.loading.{axis}"
        if model.rates[rate].axis_share:
            # At a loading of zero the rate would not vary at all, so a chain could never change its sign.
            add_magnitude(parameter, pilots[rate].year_sd / 2, folded=False)
        elif rate == model.axes[axis].anchor:
            add_magnitude(parameter, pilots[rate].year_sd / 2, folded=_sign_is_free(model, axis, priors))
        else:
            prior_rows[parameter] = prior_row(priors[parameter], 0)
            scales.append(pilots[rate].year_sd / 2)
    for (axis, driver), term_values in model.drivers.items():
        prior_rows[f"{axis}.{driver}"] = prior_row(priors[f"{axis}.{driver}"], 0)
        scales.append(1 / census.yearly(term_values).std())
    for key, pilot in pilots.items():
        if (parameter := f"{key}.year_sd") in priors:
            add_magnitude(parameter, pilot.year_sd, folded=priors[parameter].folds)
    for key, pilot in pilots.items():
        if pilot.shape:
            for parameter, guess in zip(model.shape_parameters(key), pilot.shape.coefficients, strict=True):
                prior_rows[parameter] = prior_row(priors[parameter], guess)
            scales.append(np.linalg.cholesky((pilot.shape.covariance + pilot.shape.covariance.T) / 2))
    for pilot in pilots.values():
        for batch, sd in zip(pilot.design.batches, pilot.batch_sds, strict=True):
            parameter = pilot.design.sds[batch.name]
            prior_rows[parameter] = prior_row(priors[parameter], sd, positive=True)
            scales.append(sd * max(len(batch.levels) ** -0.5, 0.3))
    by_total = [f"{key}.year_sd" in priors and priors[f"{key}.year_sd"].folds for key in pilots if key in model.varying]
    lognormal = [i + 1 for i, parameter in enumerate(prior_rows) if priors[parameter].kind == "lognormal"]
    beta = [i + 1 for i, parameter in enumerate(prior_rows) if priors[parameter].kind == "beta"]
    return list(prior_rows), {
        "prior": np.array(list(prior_rows.values())),
        "shift_scale": block_diag(*scales),
        "by_total": [int(flag) for flag in by_total],
        "total_mean": [total.first if total else 0.0 for total in totals.values()],
        "n_lognormal": len(lognormal),
        "lognormal_index": lognormal,
        "n_beta": len(beta),
        "beta_index": beta,
    }
