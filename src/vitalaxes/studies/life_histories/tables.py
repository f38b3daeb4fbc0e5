"""From the sampled life histories to their axes (Rolph 2021, chapter 2) and their transients (chapter 3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vitalaxes.analysis.matrices.life_history import CHAPTER_2, CHAPTER_3, LifeHistory
from vitalaxes.analysis.matrices.spectrum import measure, quantile_classes, reduce
from vitalaxes.analysis.matrices.transients import AMPLIFICATION, ATTENUATION, INDICES, Transients
from vitalaxes.analysis.ordination import Components, impute
from vitalaxes.analysis.steps import Products, Step
from vitalaxes.analysis.summaries import quantiles
from vitalaxes.population.model import Population
from vitalaxes.progress import track
from vitalaxes.seeds import generator
from vitalaxes.studies.life_histories.sampler import PARAMETERS, side_by_side

Floats = NDArray[np.float64]
LOGGED = ["generation_time", "mean_reproduction", "survivorship_entropy", "age_at_maturity", "net_reproductive_rate"]
ANALOGUE, CONSTRAINED = (0.0, 0.2), (0.0, 0.01)  # of COMPADRE; and chapter 3's growth of about 1
FOLDS = 10


@dataclass(frozen=True)
class Kernel:
    """Immature and then mature sizes. `starts` are a cohort of grown plants, and one of newborns (figure 3.1)."""

    survival: Floats
    fecundity: Floats
    stable: Floats
    starts: Floats
    mature: NDArray[np.bool_]

    def reduced(self, cuts: Floats) -> "Kernel":
        """Size classes that hold these cumulative shares of the stable population, each immature or mature."""
        classes = 2 * np.tile(quantile_classes(self.stable.reshape(2, -1).sum(axis=0), cuts), 2) + self.mature
        member = np.unique(classes)[:, None] == classes
        parts = (reduce(part, classes, self.stable) for part in (self.survival, self.fecundity))
        return Kernel(next(parts), next(parts), member @ self.stable, member @ self.starts, np.unique(classes) % 2 == 1)

    def measures(self, metrics: Sequence[str], *, transients: bool = False) -> dict[str, float]:
        history = LifeHistory(self.survival, self.fecundity, mature=self.mature)
        values = measure(history, ["growth", *metrics])
        for start, indices in zip(self.starts.T, (AMPLIFICATION, ATTENUATION) if transients else (), strict=False):
            values |= measure(Transients(history.spectrum, start[:, None]), indices)
        return {key: value for key, (value, _) in values.items()}


def kernels(population: Population, strategies: pd.DataFrame) -> Iterator[Kernel]:
    """The study file keeps newborns apart for a year. Here they join the immature and the mature, as in the thesis."""
    mesh, count = population.mesh, population.mesh.points
    grown, nothing = mesh.normal(np.array(1.0), 0.2), np.zeros(count)
    for first in range(0, len(strategies), 25):
        batch = strategies.iloc[first : first + 25]
        year = side_by_side(population, {key: batch[key].to_numpy() for key in PARAMETERS})
        survival, fecundity = (year.kernel(offspring=offspring)[:, count:] for offspring in (False, True))
        maturing = year.value(population.resolve("maturing"))
        for index, (log_growth, birth_sd) in enumerate(batch[["log_growth", "birth_size.sd"]].to_numpy()):
            split = np.concatenate([1 - maturing[:, index], maturing[:, index]])
            own, born = survival[count:, :, index].copy(), mesh.normal(np.array(0.0), birth_sd)
            stable = np.abs(np.linalg.solve(np.exp(log_growth) * np.eye(2 * count) - own, split * np.tile(born, 2)))
            starts = np.column_stack([np.append(nothing, grown), np.append(born, nothing)])
            offspring = split[:, None] * np.tile(fecundity[:count, :, index], (2, 1))
            yield Kernel(own, offspring, stable / stable.sum(), starts, np.arange(2 * count) >= count)


def _even_cuts(classes: int) -> Floats:
    return np.arange(1, classes) / classes


def _anchors(columns: Sequence[str], *signed: tuple[str, int]) -> Floats:
    return np.column_stack([sign * (np.array(columns) == name) for name, sign in signed])


def _ordination(name: str, table: Floats, columns: Sequence[str], axes: Components, growth: pd.Series) -> Products:
    first, second = axes.scores(table).T
    loadings = [
        {
            "set": name,
            "quantity": column,
            "axis": axis + 1,
            "loading": axes.rotation[row, axis],
            "share": axes.shares[axis],
        }
        for row, column in enumerate(columns)
        for axis in range(2)
    ]
    with np.errstate(divide="ignore"):
        scores = pd.DataFrame({"set": name, "first": first, "second": second, "log_growth": np.log(growth.to_numpy())})
    return {"scores": scores, "loadings": pd.DataFrame(loadings)}


def _logged(metrics: pd.DataFrame, columns: Sequence[str], logged: Sequence[str]) -> Floats:
    with np.errstate(all="ignore"):
        return np.column_stack([np.log10(metrics[key]) if key in logged else metrics[key] for key in columns])


def _trait_axes(name: str, metrics: pd.DataFrame) -> tuple[Floats, Components, Products]:
    table = _logged(metrics, CHAPTER_2, LOGGED)
    filled = impute(table)
    axes = Components.of(filled, _anchors(CHAPTER_2, ("mean_reproduction", -1), ("mature_life_expectancy", -1)))
    return table, axes, _ordination(name, filled, CHAPTER_2, axes, metrics["growth"])


def compadre_axes(step: Step) -> Products:
    table, axes, products = _trait_axes("COMPADRE", step.tables["compadre_subset"])
    rng = generator(step.seed)
    resampled = [
        Components.of(impute(rng.choice(table, len(table))), axes.rotation) for _ in range(step.counts.bootstraps)
    ]
    weighted = np.array([own.rotation * own.shares for own in resampled]).reshape(len(resampled), -1)
    together = quantiles(np.array([own.shares.sum() for own in resampled]))
    loadings = products["loadings"].assign(
        **quantiles(weighted), two_lower_95=together["lower_95"], two_upper_95=together["upper_95"]
    )
    return {"compadre_scores": products["scores"], "compadre_loadings": loadings}


def trait_axes(step: Step) -> Products:
    """Without the database, each matrix has 2 to 6 size classes of equal share."""
    population, rng = Population.build(step.study), generator(step.seed)
    cuts = [_even_cuts(classes) for classes in range(2, 7)]
    if "compadre_structures" in step.tables:
        cuts = [
            rows["share"].cumsum().to_numpy()[:-1] for _, rows in step.tables["compadre_structures"].groupby("species")
        ]
    products, loadings = {}, []
    for target, strategies in track(list(step.tables["strategies"].groupby(["target_mean", "target_sd"])), "targets"):
        rows = [
            kernel.reduced(cuts[rng.integers(len(cuts))]).measures(CHAPTER_2)
            for kernel in kernels(population, strategies)
        ]
        own = _trait_axes("Simulated", pd.DataFrame(rows))[2]
        loadings.append(own["loadings"].assign(target_mean=target[0], target_sd=target[1], analogue=target == ANALOGUE))
        if target == ANALOGUE:
            products = {"simulated_metrics": pd.DataFrame(rows), "simulated_scores": own["scores"]}
    return products | {"simulated_loadings": pd.concat(loadings)}


def transients(step: Step) -> Products:
    from sklearn.cross_decomposition import PLSRegression  # slow to import
    from sklearn.metrics import r2_score
    from sklearn.model_selection import KFold, cross_val_predict

    rng, strategies = generator(step.seed), step.tables["strategies"]
    strategies = strategies[(strategies[["target_mean", "target_sd"]] == CONSTRAINED).all(axis=1)]
    rows: dict[str, list[dict[str, float]]] = {"continuous": [], "four classes": [], "mixed classes": []}
    for kernel in kernels(Population.build(step.study), strategies):
        forms = kernel, kernel.reduced(_even_cuts(4)), kernel.reduced(_even_cuts(rng.choice([1, 4, 8])))
        for found, form in zip(rows.values(), forms, strict=True):
            found.append(form.measures(CHAPTER_3, transients=True))
    sets = {key: pd.DataFrame(found) for key, found in rows.items()}
    traits = {key: impute(_logged(table, CHAPTER_3, CHAPTER_3)) for key, table in sets.items()}
    indices = {key: impute(_logged(table, INDICES, AMPLIFICATION)) for key, table in sets.items()}
    x, y, growth = traits["continuous"], indices["continuous"], sets["continuous"]["growth"]
    responses = Components.of(y, _anchors(INDICES, ("maximum_amplification", 1), ("maximum_amplification", 1)))
    histories = Components.of(x, _anchors(CHAPTER_3, ("generation_time", 1), ("life_after_maturity", 1)))
    ordinations = [
        _ordination("Transients", y, INDICES, responses, growth),
        _ordination("Life history", x, CHAPTER_3, histories, growth),
    ]

    truth, names, skill = np.hstack([y, responses.scores(y)]), [*INDICES, "magnitude", "tendency"], []
    folds = KFold(FOLDS, shuffle=True, random_state=step.seed)
    for key in sets:
        for latent in range(1, len(CHAPTER_3) + 1):
            predicted = cross_val_predict(PLSRegression(latent, max_iter=5000), traits[key], indices[key], cv=folds)
            fits = r2_score(truth, np.hstack([predicted, responses.scores(predicted)]), multioutput="raw_values")
            skill += [
                {"set": key, "latent": latent, "quantity": name, "r2": fit}
                for name, fit in zip(names, fits, strict=True)
            ]
    model = PLSRegression(len(CHAPTER_3), max_iter=5000).fit(x, y)
    columns = [f"LV{latent + 1}" for latent in range(len(CHAPTER_3))]
    correlations = np.corrcoef(np.hstack([x, y]).T, model.x_scores_.T)[: x.shape[1] + y.shape[1], -len(columns) :]
    explained = pd.DataFrame(skill).query("set == 'continuous'").pivot_table("r2", "quantity", "latent", sort=False)
    explained.loc["life history"] = np.cumsum(np.mean(correlations[: x.shape[1]] ** 2, axis=0))
    return {
        "transient_metrics": pd.concat(table.assign(set=key) for key, table in sets.items()),
        "transient_scores": pd.concat(own["scores"] for own in ordinations),
        "transient_loadings": pd.concat(own["loadings"] for own in ordinations),
        "latent_skill": pd.DataFrame(skill),
        "latent_correlations": pd.DataFrame(correlations, columns=columns).assign(quantity=[*CHAPTER_3, *INDICES]),
        "table_3_1": (100 * explained).round(1).set_axis(columns, axis=1).reset_index(),
        "table_3_2": pd.DataFrame(model.x_loadings_, pd.Index(CHAPTER_3, name="quantity"), columns).reset_index(),
    }
