from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings, Measured
from vitalaxes.wording import words

COMPADRE_CLAIM = "life_histories.compadre_two_axes"


def _two_axes(loadings: pd.DataFrame) -> float:
    return float(loadings.drop_duplicates("axis")["share"].sum())


def _simulated(tables: Tables) -> dict[str, Measured]:
    shares = tables["transient_shares"].set_index(["set", "axes"])
    raw, logs = shares.loc["unscaled", 2], shares.loc["scaled logs", 2]
    scaling = (
        "The thesis's text has scaled logs, but three of its six metrics hardly load on axes that hold 98%, which no "
        "scaled metrics allow. So ours has neither logs nor scaling, and preferred has both. The three that load least "
        f"hold {raw['least_three_hold']:.1%} of the two axes ({words(raw['least_three'])}), and in scaled logs "
        f"{logs['least_three_hold']:.0%}"
    )
    claims = {}
    for axes, name in ((1, "first_axis"), (2, "two_axes")):
        claims[f"transient_{name}"] = Measured.of(shares.loc["transients", axes], "share")
        scaled = Measured.of(shares.loc["scaled logs", axes], "share")
        claims[f"trait_{name}"] = Measured.of(shares.loc["unscaled", axes], "share", scaling, scaled)
    skill = tables["latent_skill"].query("set == 'continuous'").set_index(["quantity", "latent"])
    for quantity, (latent, name) in product(("magnitude", "tendency"), enumerate(("one", "two", "three"), start=1)):
        claims[f"{quantity}_r2_{name}_latent"] = Measured.of(skill.loc[quantity, latent], "r2")
    of_matrices = tables["latent_skill"].query("set == 'four classes' and quantity == 'magnitude'")
    claims["magnitude_r2_of_matrices"] = Measured.of(of_matrices.sort_values("r2").iloc[-1], "r2")
    return {f"life_histories.{key}": replace(claim, data="simulated") for key, claim in claims.items()}


def findings(tables: Tables) -> Findings:
    skill = tables["latent_skill"].query("quantity == 'magnitude' and latent == 2").set_index("set")["r2"]
    claims = _simulated(tables)
    answers = [
        f"Among SIMULATED life histories that only share a constraint on growth, two axes hold "
        f"{_two_axes(tables['simulated_loadings'].query('analogue')):.0%} of the variance in nine metrics.",
        f"Two latent variables of life history predict the magnitude of transients with a cross-validated R2 of "
        f"{skill['continuous']:.2f}. From matrices of four size classes it is {skill['four classes']:.2f}, and with a "
        f"mix of sizes {skill['mixed classes']:.2f}.",
    ]
    briefs = [Brief("Axes", answers[0]), Brief("Transients", answers[1])]
    if "compadre_loadings" not in tables:
        claims[COMPADRE_CLAIM] = Measured(np.nan, note="The database could not be had", testable=False)
        left_out = (
            "COMPADRE could not be had. Left out: figure 2.1, its side of figures 2.3 to 2.5, and its tables. The "
            "simulated matrices have 2 to 6 size classes of equal share, in place of its dimensions."
        )
        return Findings([left_out, *answers], claims, briefs=briefs)
    loadings, species = tables["compadre_loadings"], len(tables["compadre_subset"])
    share, (lower, upper) = _two_axes(loadings), loadings.iloc[0][["two_lower_95", "two_upper_95"]]
    note = f"{species} species of version 5.0.1; the thesis has 95 of version 4.0.1"
    claims[COMPADRE_CLAIM] = Measured(share, lower, upper, note, data="field")
    answers.insert(0, f"Among {species} species of COMPADRE, two axes hold {share:.0%} of the variance.")
    return Findings(answers, claims, briefs=[briefs[0], Brief("Real plants", answers[0]), briefs[1]])
