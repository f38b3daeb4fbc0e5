"""Lay a study out as the data of stan/vital_rates.stan."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from vitalaxes.data.observations import Census
from vitalaxes.inference.joint.compression import Rows, compress
from vitalaxes.inference.pilot import Pilot, fit_pilot
from vitalaxes.inference.priors import TAIL_SDS, prior_row, resolve_priors, total_name, year_parts
from vitalaxes.rates.families import NORMAL_NODES, NORMAL_WEIGHTS
from vitalaxes.spec.priors import Prior
from vitalaxes.spec.rates import RateModel

FAMILY_CODES = {"gaussian": 1, "bernoulli": 2, "binomial": 2, "poisson": 3}
FAMILY_CODES |= {"negative_binomial": 4, "poisson_lognormal": 5}


@dataclass(frozen=True)
class Problem:
    """Stan's data, and what is needed to name its draws."""

    data: dict[str, Any]
    value_names: list[str]
    varying: list[str]
    priors: dict[str, Prior]
    rows: dict[str, Rows]


def lay_out(
    model: RateModel, census: Census, *, exact: bool = False, priors: dict[str, Prior] | None = None
) -> Problem:
    priors = priors or resolve_priors(model, census)
    pilots = {key: fit_pilot(key, rate, census, priors) for key, rate in model.fitted.items()}
    # Each rate's effects are written given those of earlier rates, so the best measured go first.
    varying = sorted(model.varying, key=lambda key: -np.median(pilots[key].year_precision) * pilots[key].year_sd ** 2)
    order = varying + [key for key in model.fitted if key not in varying]
    pilots = {key: pilots[key] for key in order}
    rows = {key: compress(key, model.rates[key], census, pilots[key], exact=exact) for key in order}
    names, values = _values(model, census, pilots, priors)
    data = _rates(model, census, rows, pilots) | _year_structure(model, census, varying) | values
    return Problem(data, names, varying, priors, rows)


def _starts(lengths: list[int]) -> list[int]:
    return np.cumsum([1, *lengths]).tolist()


def _rates(model: RateModel, census: Census, rows: dict[str, Rows], pilots: dict[str, Pilot]) -> dict[str, Any]:
    rates = [model.rates[key] for key in rows]
    with_spread = [key for key in rows if model.rates[key].spread]
    columns = max(len(rate.design) for rate in rates)
    by_term, by_year, tallies = [], [], []
    for key, rate in zip(rows, rates, strict=True):
        observed = census.rates[key]
        response = observed.response * (rate.family not in ("gaussian", "poisson_lognormal"))
        by_term.append(response @ census.design(rate.design, observed.year, observed.size))
        by_year.append(np.bincount(observed.year, response, len(census.years)))
        tallies.append(np.unique(response if rate.family == "negative_binomial" else [], return_counts=True))

    def padded(matrix: np.ndarray) -> np.ndarray:
        return np.pad(matrix, [(0, 0), (0, columns - matrix.shape[1])])

    return {
        "n_years": len(census.years),
        "n_rates": len(rates),
        "n_coefficients": sum(len(rate.design) for rate in rates),
        "n_spreads": len(with_spread),
        "family": [FAMILY_CODES[rate.family] for rate in rates],
        "zero_truncated": [int(rate.zero_truncated) for rate in rates],
        "spread_of": [with_spread.index(key) + 1 if key in with_spread else 0 for key in rows],
        "first_coefficient": _starts([len(rate.design) for rate in rates]),
        "first_row": _starts([len(block.year) for block in rows.values()]),
        "first_tally": _starts([len(values) for values, _ in tallies]),
        "n_rows": sum(len(block.year) for block in rows.values()),
        "n_columns": columns,
        "design": np.concatenate([padded(block.design) for block in rows.values()]),
        "row_year": np.concatenate([block.year + 1 for block in rows.values()]),
        "row_count": np.concatenate([block.count for block in rows.values()]),
        "row_response": np.concatenate([block.response for block in rows.values()]),
        "individuals": [len(census.rates[key].year) for key in rows],
        "leftover_squares": [block.leftover_squares for block in rows.values()],
        "response_by_term": np.concatenate(by_term),
        "response_by_year": np.array(by_year),
        "tally_value": np.concatenate([values for values, _ in tallies]),
        "tally_frequency": np.concatenate([frequencies for _, frequencies in tallies]),
        "n_nodes": len(NORMAL_NODES),
        "normal_node": NORMAL_NODES,
        "normal_weight": NORMAL_WEIGHTS,
        "year_precision": np.array([pilot.year_precision for pilot in pilots.values()]),
        "year_pull": np.array([pilot.year_pull for pilot in pilots.values()]),
        "year_design": np.array([padded(pilot.year_design) for pilot in pilots.values()]),
    }


def _year_structure(model: RateModel, census: Census, varying: list[str]) -> dict[str, Any]:
    axes = list(model.axes)
    unstructured = model.year_effects.structure == "unstructured" and len(varying) > 1
    pairs = [] if unstructured else model.pairs
    shares = [model.rates[key].axis_share for key in varying]
    free = [key for key, share in zip(varying, shares, strict=True) if share is None]
    loaded = [rate for rate, _ in model.loadings]
    return {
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
        for term, guess in zip(model.rates[key].design, pilot.coefficients, strict=True):
            prior_rows[f"{key}.{term}"] = prior_row(priors[f"{key}.{term}"], guess)
        scales.append(np.linalg.cholesky((pilot.covariance + pilot.covariance.T) / 2))
    for key, pilot in pilots.items():
        if spread := model.rates[key].spread:
            prior_rows[f"{key}.{spread}"] = prior_row(priors[f"{key}.{spread}"], pilot.spread, positive=True)
            exact_error = (2 * len(census.rates[key].year)) ** -0.5
            scales.append(pilot.spread * (exact_error if model.rates[key].family == "gaussian" else 0.3))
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
    by_total = [f"{key}.year_sd" in priors and priors[f"{key}.year_sd"].folds for key in pilots if key in model.varying]
    lognormal = [i + 1 for i, parameter in enumerate(prior_rows) if priors[parameter].kind == "lognormal"]
    return list(prior_rows), {
        "prior": np.array(list(prior_rows.values())),
        "shift_scale": block_diag(*scales),
        "by_total": [int(flag) for flag in by_total],
        "total_mean": [total.first if total else 0.0 for total in totals.values()],
        "n_lognormal": len(lognormal),
        "lognormal_index": lognormal,
    }
