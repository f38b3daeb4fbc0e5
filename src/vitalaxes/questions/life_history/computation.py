import numpy as np
import pandas as pd

from vitalaxes.aliases import Floats, Tables
from vitalaxes.jobs.cases import Setting
from vitalaxes.jobs.present import at_present_density
from vitalaxes.matrices.life_history import METRICS
from vitalaxes.matrices.spectrum import Undefined, Value, measure
from vitalaxes.matrices.transients import INDICES, Transients
from vitalaxes.population.model import TINY
from vitalaxes.population.plain import Year
from vitalaxes.progress import track
from vitalaxes.questions.life_history.keys import LifeHistory
from vitalaxes.questions.life_history.lives import BATCH, LIVES, lives_of
from vitalaxes.seeds import generator
from vitalaxes.summaries import quantiles

AGES_SHOWN = 12


def _by_age(cohort: Floats, years: Year, rng: np.random.Generator) -> Floats:
    """(measure, age, cohort): survivorship and fecundity of cohorts that each meet their own run of years."""
    numbers, curves = np.repeat(cohort[:, None], BATCH, axis=1), []
    fecundity = years.column_sums(offspring=True)
    for _ in range(AGES_SHOWN):
        met, alive = rng.integers(years.numbers.shape[1], size=BATCH), numbers.sum(axis=0)
        curves.append([alive, (fecundity[:, met] * numbers).sum(axis=0) / np.maximum(alive, TINY)])
        numbers = years.moved(numbers, offspring=False, among=met)
    return np.swapaxes(curves, 0, 1)


def _entries(matrices: Floats, states: list[str]) -> pd.DataFrame:
    """From (draw, survival or fecundity, to, from): those that are not zero."""
    rows = [
        {"part": ("survival", "fecundity")[part], "from": states[source], "to": states[target]}
        | quantiles(matrices[:, part, target, source])
        for part, source, target in np.argwhere(matrices.max(axis=0).mT)
    ]
    return pd.DataFrame(rows)


def life_history(setting: Setting, spec: LifeHistory) -> Tables:
    setting.population = at_present_density(setting, setting.environment)
    population, seed = setting.settle_mesh(setting.environment, smooth=True), setting.run.seed
    staged = population.cycle.stages is not None and not population.cycle.continuous
    draws: list[dict[tuple[str, str], Value]] = []
    curves, matrices = [], []
    for draw in track(range(population.parameters.draws), "draws"):
        lives, years = lives_of(population, setting.environment, spec.breeding, seed, draw)
        matrices += [[lives.history.survival, lives.history.fecundity]] * staged
        spectrum = lives.history.spectrum
        groups = {"metric": measure(lives.history, METRICS), "individuals": measure(lives, LIVES)}
        groups["transient bound"] = measure(Transients(spectrum), INDICES)
        try:
            curves.append(_by_age(lives.history.cohort, years, generator(seed, "ages", draw)))
            if spec.start:
                stable = {state: spectrum.stable[rows] + 1e-300 for state, rows in population.slices.items()}
                classes = {state: population.classes_of(state) for state in population.declared.states}
                shares = {state: np.concatenate([stable[own] for own in ages]) for state, ages in classes.items()}
                start = np.concatenate([own / own.sum() * spec.start.get(state, 0) for state, own in shares.items()])
                groups["transient from the start"] = measure(Transients(spectrum, start[:, None]), INDICES)
        except Undefined:
            pass  # the metrics of this draw give the reason
        draws.append({(kind, key): value for kind, values in groups.items() for key, value in values.items()})
    rows = []
    for kind, key in dict.fromkeys(pair for values in draws for pair in values):
        own = [values[kind, key] for values in draws if (kind, key) in values]
        known = np.array([value for value, _ in own if not np.isnan(value)] or [np.nan])
        spread = quantiles(known) if len(draws) > 1 else {"median": known[0]}
        reasons = [reason for _, reason in own if reason]
        undefined = {"share_undefined": len(reasons) / len(own), "reason": next(iter(reasons), None)}
        rows.append({"kind": kind, "quantity": key, **spread, **undefined})
    cohorts = np.concatenate(curves, axis=2) if curves else np.full((2, AGES_SHOWN, 1), np.nan)
    by_age = [
        pd.DataFrame({"measure": key, "age": np.arange(AGES_SHOWN), "mean": values.mean(axis=1), **quantiles(values.T)})
        for key, values in zip(("survivorship", "fecundity"), cohorts, strict=True)
    ]
    metrics = pd.DataFrame(rows)
    if assumes := setting.assumptions(with_trend=False, with_runs=False):
        metrics["assumes"] = assumes
    tables = {"life_history": metrics, "age_curves": pd.concat(by_age)}
    return tables | ({"mean_matrix": _entries(np.array(matrices), list(population.cycle.states))} if staged else {})
