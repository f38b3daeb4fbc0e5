import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured
from vitalaxes.published.recipes import read_recipe


def true_values(recipe: dict) -> dict[str, float]:
    """A recipe's coefficients, under the names that a fit gives them."""
    truth = {f"immigration.{key}": value for key, value in recipe["immigration"].items() if key != "year_sd"}
    for kind in ("survival", "productivity"):
        for part in ("intercept", "climate", "density", "ricker"):
            by_age = np.broadcast_to(recipe[kind][part], len(recipe[kind]["intercept"]))
            truth |= {f"{kind}_{age + 1}.{part}": float(value) for age, value in enumerate(by_age)}
    return truth


def findings(tables: Tables) -> Findings:
    skill = tables["hindcast_skill"].query("group == 'total'").set_index("model")
    note = f"By two steps, as in the paper; the joint fit gives {skill.loc['joint', 'coverage_95']:.3f}"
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
    return Findings(answers, {"dipper.coverage_95": Measured(skill.loc["two_step", "coverage_95"], note=note)})
