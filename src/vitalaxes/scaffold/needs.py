"""What the records need beyond straight lines with one SD: curves, a spread that follows size, plots and crowding.

Each is tried in a pilot fit, and is taken only on strong evidence.
"""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtri

from vitalaxes.errors import InputError
from vitalaxes.inference.design import Design
from vitalaxes.inference.pilot import Pilot, fit_pilot
from vitalaxes.inference.priors import resolve_priors
from vitalaxes.inference.richer_shapes import better_shapes
from vitalaxes.inference.yearly_trends import slope_among_years
from vitalaxes.io.cells import fold
from vitalaxes.records.fitted.crowding import crowding_of
from vitalaxes.records.fitted.observations import gather
from vitalaxes.records.lives.visits import is_plot_name
from vitalaxes.records.table import Records
from vitalaxes.scaffold.reading.guesses import Guess, Mapping
from vitalaxes.spec.expression import parse
from vitalaxes.spec.rates import RateModel
from vitalaxes.spec.vital_rate import CROWDING, PARENTS, SIZE

FEWEST_ROWS, MOST_ROWS = 200, 100_000
FEWEST_PLOTS, MOST_PLOTS = 4, 200
BY_CHANCE = 1e-4  # that plots which are alike would differ so much
CROWDED_BY_CHANCE = 0.002
FEWEST_RECRUITS, FEWEST_SIZES, NOMINAL = 50, 10, 0.3  # the last is the share that have one size
KNOTS = 5


def _plot_columns(mapping: Mapping, lives: Records) -> list[str]:
    """The widest kind of place that has enough levels, with the site if its names repeat between sites."""
    site = mapping.known("site")
    names = [name for name in map(str, lives.rows) if is_plot_name(name) and fold(name).isidentifier()]
    filled = lives.with_first_rows(names)
    for name in sorted(names, key=lambda name: lives.column(name).nunique()):
        if filled.column(name).isna().any():
            continue
        nested = site and fold(name) != site and (filled.column(site).groupby(filled.labels(name)).nunique() > 1).any()
        columns = [site, fold(name)] if nested else [fold(name)]
        if FEWEST_PLOTS <= len(set(zip(*map(filled.labels, columns), strict=True))) <= MOST_PLOTS:
            return columns
    return []


def _model(rate: dict[str, Any]) -> RateModel:
    return RateModel.model_validate({"rates": {"rate": rate}, "year_effects": {"structure": "independent"}})


def _pilot(rate: dict[str, Any], lives: Records) -> Pilot:
    census = gather(model := _model(rate), {"records": lives})
    return fit_pilot(Design(model, "rate", census), resolve_priors(model, census))


def _excess_variance(pilot: Pilot) -> float:
    """Counts vary more than a Poisson, which inflates every gain in likelihood."""
    rows = pilot.design.observed
    if pilot.design.rate.family != "poisson":
        return 1.0
    expected = np.exp(pilot.design.fixed(rows) @ pilot.coefficients + pilot.year_effects[rows.year])
    return max(float(np.sum((rows.response - expected) ** 2) / expected.sum()), 1.0)


def _felt_crowding(pilot: Pilot, crowding: pd.Series) -> Guess | None:
    """A population that grows while its rates fall for another cause would look crowded, so the trend is taken out."""
    seen = np.unique(pilot.design.observed.year)
    years = pilot.design.census.years[seen]
    slope = slope_among_years(
        pilot.year_effects[seen], crowding.reindex(years, method="nearest").to_numpy(), years.astype(float)
    )
    if slope.chance_below > CROWDED_BY_CHANCE:
        return None
    return Guess(
        [CROWDING], f"it falls in crowded years, which chance gives under 1 time in {1 / CROWDED_BY_CHANCE:.0f}"
    )


def _needs_of(rate: dict[str, Any], lives: Records, plots: list[str], crowding: pd.Series | None) -> dict[str, Guess]:
    plain, needs = _pilot(rate, lives), {}
    rows, excess = plain.design.observed, _excess_variance(plain)
    if len(rows.year) < FEWEST_ROWS:
        return {}
    if edits := better_shapes(_model(rate), "rate", plain.design.census, skewed=False):
        evidence = f"its spread follows size, by {edits[-1].gain:.0f} in log likelihood"
        needs["log_sd"], rate = Guess(edits[-1].keys["log_sd"], evidence), rate | edits[-1].keys
        plain = _pilot(rate, lives)
    curve = {"terms": [], "smooth": {"size": KNOTS}}
    if len(np.unique(rows.size)) >= 4 * KNOTS:
        curved = _pilot(rate | curve, lives)
        gain = (curved.log_likelihood - plain.log_likelihood) / excess
        if gain > 0.5 * (KNOTS - 2) * np.log(len(rows.year)):
            needs["smooth"] = Guess(curve["smooth"], f"it curves with size, by {gain:.0f} in log likelihood")
            plain, rate = curved, rate | curve
    if plots:
        grouped = _pilot(rate | {"random": [":".join(plots)]}, lives)
        batch = next(index for index, own in enumerate(grouped.design.batches) if not own.constants)
        levels, sd = len(grouped.design.batches[batch].levels), grouped.batch_sds[batch]
        if 2 * (grouped.log_likelihood - plain.log_likelihood) / excess > chdtri(levels - 1, BY_CHANCE):
            needs["random"] = Guess([":".join(plots)], f"its {levels} places differ, with an SD of {sd:.2g}")
            plain = grouped
    if crowding is not None and (felt := _felt_crowding(plain, crowding)):
        needs["terms"] = Guess([*rate["terms"], CROWDING], felt.evidence)
    return needs


def _need_of_recruits(lives: Records) -> dict[str, Guess]:
    """Where many seedlings are given one nominal size, a normal distribution would make them too large or too small."""
    sizes = lives.numbers("next_size")[lives.numbers("recruit") == 1]
    counts = np.unique(sizes[~np.isnan(sizes)], return_counts=True)[1]
    if counts.sum() < FEWEST_RECRUITS or len(counts) < FEWEST_SIZES or (share := counts.max() / counts.sum()) < NOMINAL:
        return {}
    return {"family": Guess("observed", f"{share:.0%} of recruits have the same size, so no curve suits them")}


def _output(mapping: Mapping) -> str:
    """What each parent adds to the crowding, as an expression."""
    if mapping.offspring:
        return str(mapping.offspring.value)
    return str(mapping.computed[PARENTS].value) if PARENTS in mapping.computed else "size == size"


def find_needs(mapping: Mapping, lives: Records) -> None:
    """A rate that cannot be tried is left plain, and `check` says why."""
    responses = {"survival": ("bernoulli", "survived"), "growth": ("gaussian", "next_size")}
    if mapping.counts_recruits and mapping.offspring and mapping.offspring.value:
        responses["fecundity"] = ("poisson", str(mapping.offspring.value))
    # A group that the user may yet choose can have too few plots for a random effect.
    plots, crowding = [] if "where" in mapping.table else _plot_columns(mapping, lives), None
    if mapping.counts_recruits:
        with suppress(InputError):
            mapping.needs["recruit_size"] = _need_of_recruits(lives)
            borne = lives.compute(parse(_output(mapping)), PARENTS)
            if (borne[~np.isnan(lives.numbers(SIZE))] > 0).any() and not lives.has(CROWDING):
                crowding = crowding_of(lives, lives, borne)
    lives = lives.keep(np.arange(len(lives.rows)) % -(-len(lives.rows) // MOST_ROWS) == 0)
    for key, (family, response) in responses.items():
        with suppress(InputError, np.linalg.LinAlgError):
            # Recruits are set against the fecundity of all plots together. Effects of plots on fecundity alone would
            # hand each plot recruits that its counts may not have.
            rate = {"family": family, "response": response, "terms": ["size"]}
            mapping.needs[key] = _needs_of(rate, lives, *(([], None) if key == "fecundity" else (plots, crowding)))
