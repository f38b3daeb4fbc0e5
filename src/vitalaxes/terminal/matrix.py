"""What `vitalaxes matrix` prints without --json."""

from collections.abc import Iterator
from math import expm1
from typing import Any

import numpy as np

from vitalaxes.terminal.tables import Block, Table
from vitalaxes.wording import sentence

# By the heading of their table, and then by their key in the JSON.
LABELS = {
    "Growth": {
        "lambda": "Growth rate of the mean matrix",
        "damping_ratio": "How fast the structure settles",
        "log_lambda_s": "Log growth in random years",
        "log_lambda_s_se": "Its standard error",
        "lambda_variance": "Variance of the matrices' growth rates",
        "variance_remainder": "Of that, not from single entries",
    },
    "Risk of extinction": {
        "extinction_risk": "Risk within the horizon",
        "extinction_risk_se": "Its standard error",
        "horizon": "Horizon, in years",
        "threshold": "Extinct below this total",
        "median_years_to_extinction": "Median years to extinction",
        "eventual_risk": "Risk of ever dying out",
    },
    "Against the other matrix": {
        "lambda_against": "Its growth rate",
        "difference": "Difference in growth rate",
        "remainder": "Of that, left by the contributions",
        "interactions": "Of that, from entries acting together",
        "log_lambda_s_difference": "Difference in log growth in random years",
        "log_lambda_s_difference_se": "Its standard error",
        "log_lambda_s_remainder": "Of that, left by the contributions",
    },
    "Life history": {
        "life_expectancy": "Life expectancy, in censuses",
        "net_reproductive_rate": "Offspring in a lifetime (R0)",
        "generation_time": "Generation time",
        "chance_of_maturing": "Chance of maturing",
        "age_at_maturity": "Age at maturity",
        "life_after_maturity": "Life expectancy on maturing",
        "mature_life_expectancy": "Log of life expectancy over age at maturity",
        "mean_reproduction": "Offspring per individual",
        "progression": "Share of survivors moving to a later stage",
        "retrogression": "Share of survivors moving to an earlier stage",
        "survivorship_entropy": "Spread of ages at death (Keyfitz)",
        "mortality_sd": "SD of mortality over ages",
        "iteroparity": "Spread of breeding over ages (Demetrius)",
        "reproduction_gini": "Unevenness of breeding over ages (Gini)",
    },
    "After a disturbance: numbers relative to a population in the stable structure": {
        "reactivity": "Most after one year",
        "maximum_amplification": "Most in any year",
        "inertia_upper": "Most in the long run",
        "first_step_attenuation": "Fewest after one year",
        "maximum_attenuation": "Fewest in any year",
        "inertia_lower": "Fewest in the long run",
    },
}
GRIDS = {
    "elasticity": "Elasticity: each transition's share in growth",
    "contributions": "Contributions to the difference in growth",
    "contributions_of_means": "Contributions of the entries' means",
    "contributions_of_sds": "Contributions of the entries' SDs",
}
FEW_STAGES, LARGEST = 12, 10


def describe_matrices(result: dict[str, Any]) -> Iterator[Block]:
    yield (headline := _headline(result))
    numbers = {
        key: value for key, value in result.items() if type(value) is not bool and isinstance(value, float | int)
    }
    for title, labels in LABELS.items():
        rows = [(label, f"{numbers.pop(key):.6g}", key) for key, label in labels.items() if key in numbers]
        yield Table(title, ["Quantity", "Value", "In --json"], rows, "wrl")
    yield Table("Others", ["Quantity", "Value"], [(sentence(key), f"{numbers[key]:.6g}") for key in numbers], "wr")
    yield _by_stage(result)
    for key, title in GRIDS.items():
        if result.get(key):
            yield from _grid(title, np.array(result[key], dtype=float), result["stages"])
    if len(result["stages"]) > FEW_STAGES:
        yield headline  # the first has scrolled away
    yield from result["notes"]


def _yearly(change: float) -> str:
    return f"{100 * change:+.3g}%" if abs(change) < 0.001 else f"{change:+,.1%}"


def _headline(result: dict[str, Any]) -> str:
    text = (
        f"The long-run growth rate is {result['lambda']:.6g}: {_yearly(round(result['lambda'] - 1, 12) + 0.0)} a year."
    )
    if (log_growth := result.get("log_lambda_s")) is not None:
        text += f" In random years it is {_yearly(expm1(log_growth))}."
    return text


def _by_stage(result: dict[str, Any]) -> Table:
    known = {"Share of the stable structure": "stable_structure", "Reproductive value": "reproductive_value"}
    columns = {heading: [f"{value:.4g}" for value in result[key]] for heading, key in known.items() if result.get(key)}
    rows = list(zip(result["stages"], *columns.values(), strict=True)) if columns else []
    return Table("By stage", ["Stage", *columns], rows, "lr")


def _grid(title: str, values: np.ndarray, stages: list[str]) -> Iterator[Table]:
    cells = [[f"{value:.4f}" for value in row] for row in (values.round(4) + 0.0).tolist()]
    rows = [[stage, *row] for stage, row in zip(stages, cells, strict=True)]
    yield Table(f"{title} (from the column to the row)", ["To \\ from", *stages], rows, "lr")
    if len(stages) > FEW_STAGES:
        largest = zip(*np.unravel_index(np.argsort(-np.abs(values), axis=None)[:LARGEST], values.shape), strict=True)
        entries = [(stages[source], stages[target], f"{values[target, source]:.4g}") for target, source in largest]
        yield Table(f"The {LARGEST} largest of those", ["From", "To", "Value"], entries, "llr")
