import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured
from vitalaxes.matrices.life_history import CHAPTER_3

COMPADRE_CLAIM = "life_histories.compadre_two_axes"
UNSTATED = "The thesis does not give its mesh, its SD of log growth, or the ages over which two of the metrics run"


def _two_axes(loadings: pd.DataFrame) -> float:
    return float(loadings.drop_duplicates("axis")["share"].sum())


def _unscaled(tables: Tables) -> str:
    """In the thesis only the three measures of longevity load, as they would if nothing had been scaled."""
    metrics = tables["transient_metrics"].query("set == 'continuous'")
    variances = np.linalg.eigvalsh(metrics[list(CHAPTER_3)].cov())
    return f"With neither logs nor scaling it is {variances[-2:].sum() / variances.sum():.3f}. {UNSTATED}"


def findings(tables: Tables) -> Findings:
    skill = tables["latent_skill"].query("quantity == 'magnitude' and latent == 2").set_index("set")["r2"]
    shares = {name: _two_axes(rows) for name, rows in tables["transient_loadings"].groupby("set")}
    claims = {
        "life_histories.transient_two_axes": Measured(shares["Transients"], note=UNSTATED, data="simulated"),
        "life_histories.trait_two_axes": Measured(shares["Life history"], note=_unscaled(tables), data="simulated"),
        "life_histories.magnitude_r2_two_latent": Measured(skill["continuous"], note=UNSTATED, data="simulated"),
    }
    answers = [
        f"Among SIMULATED life histories that only share a constraint on growth, two axes hold "
        f"{_two_axes(tables['simulated_loadings'].query('analogue')):.0%} of the variance in nine metrics.",
        f"Two latent variables of life history predict the magnitude of transients with a cross-validated R2 of "
        f"{skill['continuous']:.2f}. From matrices of four size classes it is {skill['four classes']:.2f}, and with a "
        f"mix of sizes {skill['mixed classes']:.2f}.",
    ]
    if "compadre_loadings" not in tables:
        claims[COMPADRE_CLAIM] = Measured(np.nan, note="The database could not be had", testable=False)
        left_out = (
            "COMPADRE could not be had. Left out: figure 2.1, its side of figures 2.3 to 2.5, and its tables. The "
            "simulated matrices have 2 to 6 size classes of equal share, in place of its dimensions."
        )
        return Findings([left_out, *answers], claims)
    loadings, species = tables["compadre_loadings"], len(tables["compadre_subset"])
    share, (lower, upper) = _two_axes(loadings), loadings.iloc[0][["two_lower_95", "two_upper_95"]]
    note = f"{species} species of version 5.0.1; the thesis has 95 of version 4.0.1"
    claims[COMPADRE_CLAIM] = Measured(share, lower, upper, note, data="field")
    answers.insert(0, f"Among {species} species of COMPADRE, two axes hold {share:.0%} of the variance.")
    return Findings(answers, claims)
