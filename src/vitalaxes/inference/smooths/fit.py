"""Fit every smooth rate, and turn the fits into the named draws that a projection takes."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.linalg import solve_triangular

from vitalaxes.aliases import Floats
from vitalaxes.errors import InputError
from vitalaxes.inference.fitter import RateFitter
from vitalaxes.inference.labelling import DRAWS
from vitalaxes.inference.posterior import Fit, SmoothFit
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.smooths.design import Design
from vitalaxes.inference.smooths.selection import Choice, choose, random_sd
from vitalaxes.inference.smooths.solver import Solution, solve
from vitalaxes.inference.stan.convergence import Focus
from vitalaxes.rates.splines import power_form
from vitalaxes.records.fitted.census import Census
from vitalaxes.seeds import generator
from vitalaxes.spec.config import Sampling
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import SIZE
from vitalaxes.spec.weather import lag_names

CLASSES = 20  # of the observed means that are shown beside a curve


def _mirrored(rng: np.random.Generator, draws: int, width: int) -> Floats:
    """Normal draws and their negatives, so that the mean of the draws is the estimate itself."""
    half = rng.standard_normal((-(-draws // 2), width))
    return np.vstack([half, -half])


def _power_terms(variable: str, knots: Floats, heights: Floats) -> dict[str, Floats]:
    """`heights` are a curve's values at the knots, along the second axis."""
    names = ["intercept", variable, *(f"{variable}.bend_{number + 1}" for number in range(len(knots)))]
    return dict(zip(names, np.einsum("pk,dk...->pd...", power_form(knots), heights), strict=True))


def draw_effects(solution: Solution, draws: int, rng: np.random.Generator) -> tuple[dict[str, Floats], ...]:
    """Coefficients (draw,), their departures in each year (draw, site-year), and the intercept's at each site.

    The draws are conditional on the estimated smoothness and variances of random effects.
    """
    design = solution.design
    noise = _mirrored(rng, draws, len(solution.coefficients))
    sampled = solution.coefficients + solve_triangular(solution.factor, noise.T, lower=True, trans="T").T
    fixed: dict[str, Any] = defaultdict(float)
    yearly: dict[str, Any] = defaultdict(float)
    by_site = {}
    for variable, knots in design.knots.items():
        fixed |= _power_terms(variable, knots, np.zeros((len(sampled), len(knots))))
    for block in design.blocks:
        own = sampled[:, design.columns[block.name]]
        if block.name == "terms":
            terms = dict(zip(design.rate.design, own.T, strict=True))
        elif block.name == "site":
            by_site, terms = {"site": own}, {}
        elif block.name == "year":
            terms = {"intercept": own}
        elif block.knots is None:
            assert block.curve is not None
            terms = dict(zip(lag_names(block.name, len(block.curve)), block.curve @ own.T, strict=True))
        elif block.name == "yearly":
            terms = _power_terms(SIZE, block.knots, block.shape @ own.reshape(len(own), block.shape.shape[1], -1))
        else:
            terms = _power_terms(block.name, block.knots, own @ (block.shape if block.curve is None else block.curve).T)
        for term, values in terms.items():
            (yearly if values.ndim == 2 else fixed)[term] += values
    for variable, knots in design.knots.items():
        fixed |= {f"{variable}.knot_{number + 1}": np.full(len(sampled), knot) for number, knot in enumerate(knots)}
    if design.rate.spread:
        errors = _mirrored(rng, draws, 1)[:, 0] / np.sqrt(max(solution.reml_slopes[1][-1, -1], 1.0))
        fixed[design.rate.spread] = solution.spread * np.exp(errors) / np.exp(errors).mean()
    return dict(fixed), dict(yearly), by_site


def about_the_pooled_curve(
    fixed: dict[str, Floats], yearly: dict[str, Floats], pooled: dict[str, Floats]
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Restate each year's coefficients as departures from those of all years pooled, which leaves each year as it was.

    A year with no records has no departure. It would otherwise get the mean of the yearly coefficients, and where those
    are not shrunk, a year in which all or none survived drags that mean far from the average rate.
    """
    years = next(iter(yearly.values())).shape[1]
    shifts = {term: fixed[term] - pooled[term] for term in pooled}
    departures = {
        term: yearly.get(term, np.zeros(years)) + shift[:, None]
        for term, shift in shifts.items()
        if term in yearly or shift.any()
    }
    return fixed | pooled, departures


def _shared(levels: list[pd.Index], kind: str) -> pd.Index:
    """Only what every rate has can be resampled, which keeps the rates' correlations (Metcalf et al. 2015)."""
    shared = sorted(set.intersection(*map(set, levels))) if levels else []
    if levels and not shared:
        raise InputError(
            f"no {kind} has records of every rate, so none can be resampled. Give every table the same 'site', or give "
            "the rate that lacks them 'year_effect: false' or 'sparse: true'"
        )
    return pd.Index(shared)


def fit_smooth_rates(
    model: RateModel, census: Census, draws: int, rng: np.random.Generator
) -> tuple[xr.Dataset, dict[str, Any]]:
    """The posterior group, and the details to store beside it."""
    choices = {key: choose(model, key, census) for key in model.fitted}
    designs = {key: choice.solution.design for key, choice in choices.items()}
    sites = _shared([design.sites for design in designs.values() if "site" in design.columns], "site")
    limiting = [design for design in designs.values() if "year" in design.columns and not design.rate.sparse]
    years = _shared([design.site_years for design in limiting], "year at one site")
    years = years if len(years) else next(iter(designs.values())).site_years
    values: dict[str, Floats] = {}
    year_effects, site_effects = {}, {}
    for key, choice in choices.items():
        fixed, yearly, by_site = draw_effects(choice.solution, draws, rng)
        if designs[key].rate.sparse and designs[key].form not in (None, "G"):
            pooled = draw_effects(solve(Design(model, key, census, form="G"), model.method), draws, rng)[0]
            pooled.pop(designs[key].rate.spread or "", None)  # the spread within a year stays
            fixed, yearly = about_the_pooled_curve(fixed, yearly, pooled)
        count = len(fixed["intercept"])
        values |= {f"{key}.{term}": value for term, value in fixed.items()}
        for term, effects in yearly.items():
            effect = key if term == "intercept" else f"{key}.{term}"
            year_effects[effect] = np.pad(effects, [(0, 0), (0, 1)])[:, designs[key].site_years.get_indexer(years)]
            sd = effects.std() if len(yearly) > 1 else random_sd(choice.solution, "year")
            values[f"{effect}.year_sd"] = np.full(count, sd)
        if by_site:
            site_effects[f"{key}.site"] = by_site["site"][:, designs[key].sites.get_indexer(sites)]
            values[f"{key}.site_sd"] = np.full(count, random_sd(choice.solution, "site"))

    def stacked(parts: dict[str, Floats], *shape: int) -> Floats:
        return np.reshape(list(parts.values()), (len(parts), count, *shape)).swapaxes(0, 1)[None]

    variables = {
        "value": ((*DRAWS, "parameter"), stacked(values)),
        "year_effect": ((*DRAWS, "effect", "site_year"), stacked(year_effects, len(years))),
        "site_effect": ((*DRAWS, "effect_of_site", "site"), stacked(site_effects, len(sites))),
    }
    labels: dict[str, Any] = {"chain": [0], "draw": np.arange(count), "site_year": census.years[[y for _, y in years]]}
    labels |= {"parameter": list(values), "effect": list(year_effects), "effect_of_site": list(site_effects)}
    posterior = xr.Dataset(
        variables, labels | {"site": list(sites), "site_of_year": ("site_year", [s for s, _ in years])}
    )
    problems = [key for key, choice in choices.items() if not choice.solution.converged]
    problems += [f"{choice.failures} candidate fits of {key}" for key, choice in choices.items() if choice.failures]
    return posterior, {"problems": problems, "tables": _tables(choices, census)}


def _tables(choices: dict[str, Choice], census: Census) -> dict[str, list[dict[str, Any]]]:
    tables: dict[str, list[dict[str, Any]]] = {"smooth_fits": [], "smooth_choices": [], "smooth_records": []}
    for key, choice in choices.items():
        solution, observed = choice.solution, census.rates[key]
        tables["smooth_fits"].append(
            {"rate": key, "model": choice.label, "rows": len(observed.year), "edf": solution.freedom.sum()}
            | {"aic": solution.aic(), "site_sd": random_sd(solution, "site"), "year_sd": random_sd(solution, "year")}
            | {"spread": solution.spread if solution.design.rate.spread else None}
        )
        for row in choice.candidates:
            tables["smooth_choices"].append({"rate": key, **row, "chosen": row["model"] == choice.label})
        columns = {name: yearly[observed.year] for name, yearly in census.covariates.items()} | observed.covariates
        for variable in solution.design.knots:
            x = (columns | {SIZE: observed.size})[variable]
            classes = x if len(np.unique(x)) <= 3 * CLASSES else np.floor((x - x.min()) / np.ptp(x) * (CLASSES - 1e-9))
            rows = pd.DataFrame({"at": x, "response": observed.response, "trials": observed.trials, "rows": 1})
            tables["smooth_records"] += [
                {"rate": key, "variable": variable, "at": row.at / row.rows, "mean": row.response / row.trials}
                | {"rows": row.rows, "overall_median": float(np.median(x))}
                for row in rows.groupby(classes).sum().itertuples()
            ]
    return tables


class SmoothFitter(RateFitter):
    def fit(self, settings: FitSettings, focus: Focus | None = None) -> Fit:
        draws, rng = settings.sampling.draws, generator(settings.seed)
        posterior, details = fit_smooth_rates(self.model, self.census, draws, rng)
        attributes = settings.labels() | {"method": self.model.method}
        return SmoothFit(self._tree({"posterior": posterior}, attributes, details))

    def rough(self) -> Fit:
        return self.fit(FitSettings(0, Sampling(draws=10)))
