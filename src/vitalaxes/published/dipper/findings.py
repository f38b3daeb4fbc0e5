import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured
from vitalaxes.published.recipes import read_recipe

GROUPS = ["immigrant", "age_1", "age_2", "age_3", "age_4"]


def true_values(recipe: dict) -> dict[str, float]:
    """A recipe's coefficients, under the names that a fit gives them."""
    truth = {f"immigration.{key}": value for key, value in recipe["immigration"].items() if key != "year_sd"}
    for kind in ("survival", "productivity"):
        for part in ("intercept", "climate", "density", "ricker"):
            by_age = np.broadcast_to(recipe[kind][part], len(recipe[kind]["intercept"]))
            truth |= {f"{kind}_{age + 1}.{part}": float(value) for age, value in enumerate(by_age)}
    return truth


def _claims(tables: Tables) -> dict[str, Measured]:
    """By two steps, as in the paper. The joint fit is preferred."""

    def both(by_model: pd.Series, note: str = "") -> Measured:
        return Measured(by_model["two_step"], note=note, preferred=Measured(by_model["joint"]))

    skill = tables["hindcast_skill"].set_index(["group", "model"]).sort_index()
    claims = {f"coverage_{level}": both(skill.loc["total", f"coverage_{level}"]) for level in (50, 95)}
    claims |= {f"correlation_{group}": both(skill.loc[group, "correlation"]) for group in GROUPS}
    numbers = tables["forecast"].query("group == 'total'").groupby("model")["mean"]
    claims["growth_by_2050"] = both(numbers.last() / numbers.first())
    chances = tables["increase_from_few"].groupby("model")["increased"].last()
    note = f"The chance is {chances['two_step']:.3f} with the interaction, and {chances['no_interaction']:.3f} without"
    return claims | {"increase_from_20": both(chances - chances["no_interaction"], note)}


def findings(tables: Tables) -> Findings:
    truth = true_values(read_recipe("dipper"))
    rows = tables["joint_parameters"].assign(truth=lambda table: table["parameter"].map(truth)).dropna(subset="truth")
    forms = tables["density_forms"].query("chosen").set_index("part")["form"]
    found = [part for part, form in forms.items() if form.startswith(("ricker", "logistic"))]
    rows = rows[rows["parameter"].str.startswith(tuple(found))]
    held = rows["truth"].between(rows["lower_95"], rows["upper_95"]).sum()
    answers = [
        "The records were simulated with a Ricker interaction of temperature and density in survival and productivity, "
        f"and logistic immigration. That form was found for: {', '.join(found) or 'none'}. There, the joint fit's 95% "
        f"intervals hold {held} of the {len(rows)} true coefficients."
    ]
    return Findings(answers, {f"dipper.{key}": claim for key, claim in _claims(tables).items()})
