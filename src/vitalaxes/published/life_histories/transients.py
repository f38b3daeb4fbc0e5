"""How well life history predicts transient dynamics (Rolph 2021, chapter 3)."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from sklearn.cross_decomposition import PLSRegression
from sklearn.metrics import r2_score, root_mean_squared_error
from sklearn.model_selection import KFold, cross_val_predict

from vitalaxes.aliases import Floats, Rows, Tables
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.matrices.life_history import CHAPTER_3
from vitalaxes.matrices.ordination import Components, anchors_on, as_columns, impute, ordination_tables
from vitalaxes.matrices.transients import AMPLIFICATION, INDICES
from vitalaxes.population.model import Population
from vitalaxes.published.life_histories.kernels import even_cuts, kernels
from vitalaxes.seeds import generator
from vitalaxes.summaries import error_by_runs, quantiles

CONSTRAINED = (0.0, 0.01)  # mean and SD of log growth
FOLDS = 10
SIZE_CLASSES = [1, 4, 8]
SCORES = ["magnitude", "tendency"]
LATENT_SHOWN = 2
RUNS = 10  # of consecutive life histories, for Monte Carlo errors


def _measured(inputs: Inputs) -> Tables:
    """Every life history three times: continuous, as a matrix of four size classes, and of a random number."""
    rng, strategies = generator(inputs.seed), inputs.tables["strategies"]
    strategies = strategies[(strategies[["target_mean", "target_sd"]] == list(CONSTRAINED)).all(axis=1)]
    rows: dict[str, Rows] = {"continuous": [], "four classes": [], "mixed classes": []}
    for kernel in kernels(Population.build(inputs.study), strategies):
        for found, classes in zip(rows.values(), (None, 4, rng.choice(SIZE_CLASSES)), strict=True):
            form = kernel.reduced(even_cuts(classes)) if classes else kernel
            measures = form.measures(CHAPTER_3, transients=True) | form.spreads_over_age()
            found.append(measures | {"size_classes": classes or np.nan})
    return {key: pd.DataFrame(found) for key, found in rows.items()}


def discretisation_errors(continuous: pd.DataFrame, matrices: pd.DataFrame) -> pd.DataFrame:
    """Percentages, over the life histories for which both values are defined."""
    quantities = [*CHAPTER_3, *INDICES]
    errors = 100 * (matrices[quantities] / continuous[quantities] - 1)
    return pd.DataFrame(
        {"quantity": key, "size_classes": int(classes), "number": len(known), **quantiles(known.to_numpy())}
        for key in quantities
        for classes, own in errors[key].groupby(matrices["size_classes"].to_numpy())
        if len(known := own[np.isfinite(own)])
    )


def _cross_validated(traits: dict[str, Floats], indices: dict[str, Floats], responses: Components, seed: int) -> Tables:
    """Whichever set a regression is fitted to, it is judged against the continuous models."""
    truth = np.hstack([indices["continuous"], responses.scores(indices["continuous"])])
    folds, skill, predictions = KFold(FOLDS, shuffle=True, random_state=seed), [], []
    for key, latent in product(traits, range(1, len(CHAPTER_3) + 1)):
        predicted = cross_val_predict(PLSRegression(latent, max_iter=5000), traits[key], indices[key], cv=folds)
        predicted = np.hstack([predicted, responses.scores(predicted)])
        for name, true, guess in zip([*INDICES, *SCORES], truth.T, predicted.T, strict=True):
            errors = {"r2": r2_score(true, guess), "rmsep": root_mean_squared_error(true, guess)}
            errors["mc_error"] = error_by_runs(lambda pairs: r2_score(*pairs.T), np.column_stack([true, guess]), RUNS)
            skill.append({"set": key, "latent": latent, "quantity": name, **errors})
            if latent == LATENT_SHOWN and name in SCORES:
                predictions.append(pd.DataFrame({"set": key, "quantity": name, "true": true, "predicted": guess}))
    in_order = pd.concat(predictions).sort_values("quantity", kind="stable")
    return {"latent_skill": pd.DataFrame(skill), "latent_predictions": in_order}


def axis_shares(table: Floats, columns: Sequence[str], *, scaled: bool) -> pd.DataFrame:
    """The variance in one axis and in two, and the part of those two that the three least columns hold."""

    def axes(rows: Floats) -> tuple[Floats, Floats]:
        variances, rotation = np.linalg.eigh(np.corrcoef(rows.T) if scaled else np.cov(rows.T))
        return variances[:-3:-1] / variances.sum(), rotation[:, :-3:-1]

    shares, rotation = axes(table)
    held = pd.Series(rotation**2 @ shares / shares.sum(), columns).nsmallest(3)
    errors = error_by_runs(lambda rows: axes(rows)[0].cumsum(), table, RUNS)
    least = {"least_three": ", ".join(held.index), "least_three_hold": held.sum()}
    return pd.DataFrame({"axes": [1, 2], "share": shares.cumsum(), "mc_error": errors, **least})


def transients(inputs: Inputs) -> Results:
    sets = _measured(inputs)
    traits = {key: impute(as_columns(table, CHAPTER_3, CHAPTER_3)) for key, table in sets.items()}
    indices = {key: impute(as_columns(table, INDICES, AMPLIFICATION)) for key, table in sets.items()}
    x, y, growth = traits["continuous"], indices["continuous"], sets["continuous"]["growth"]
    responses = Components.of(y, anchors_on(INDICES, ("maximum_amplification", 1), ("maximum_amplification", 1)))
    histories = Components.of(x, anchors_on(CHAPTER_3, ("generation_time", 1), ("life_after_maturity", 1)))
    ordinations = [
        ordination_tables("Transients", y, INDICES, responses, growth),
        ordination_tables("Life history", x, CHAPTER_3, histories, growth),
    ]
    validated = _cross_validated(traits, indices, responses, inputs.seed)
    model = PLSRegression(len(CHAPTER_3), max_iter=5000).fit(x, y)
    columns = [f"LV{latent + 1}" for latent in range(len(CHAPTER_3))]
    correlations = np.corrcoef(np.hstack([x, y]).T, model.x_scores_.T)[: x.shape[1] + y.shape[1], -len(columns) :]
    skill = validated["latent_skill"].query("set == 'continuous'")
    explained = skill.pivot_table("r2", "quantity", "latent", sort=False)
    explained.loc["life history"] = np.cumsum(np.mean(correlations[: x.shape[1]] ** 2, axis=0))
    shares = {
        "transients": axis_shares(y, INDICES, scaled=True),
        "scaled logs": axis_shares(x, CHAPTER_3, scaled=True),
        "logs": axis_shares(x, CHAPTER_3, scaled=False),
        "unscaled": axis_shares(10**x, CHAPTER_3, scaled=False),
    }
    return validated | {
        "transient_shares": pd.concat(table.assign(set=key) for key, table in shares.items()),
        "transient_metrics": pd.concat(table.assign(set=key) for key, table in sets.items()),
        "transient_scores": pd.concat(own["scores"] for own in ordinations),
        "transient_loadings": pd.concat(own["loadings"] for own in ordinations),
        "discretisation_errors": discretisation_errors(sets["continuous"], sets["mixed classes"]),
        "latent_correlations": pd.DataFrame(correlations, columns=columns).assign(quantity=[*CHAPTER_3, *INDICES]),
        "table_3_1": (100 * explained).round(1).set_axis(columns, axis=1).reset_index(),
        "table_3_2": pd.DataFrame(model.x_loadings_, pd.Index(CHAPTER_3, name="quantity"), columns).reset_index(),
    }
