import numpy as np
import pandas as pd

from vitalaxes.published.simulation.calibration import rank_histograms


def test_calibration_tells_uniform_ranks_from_overconfident_ones():
    rng = np.random.default_rng(1)
    truth, draws = rng.normal(size=(400, 1)), rng.normal(size=(400, 99))
    ranks = pd.concat(
        pd.DataFrame({"parameter": key, "rank": (sd * draws < truth).sum(axis=1)})
        for key, sd in {"right": 1, "narrow": 0.6}.items()
    )
    p_values = rank_histograms(ranks).groupby("parameter")["p_value"].first()
    assert p_values["narrow"] < 1e-6 < 0.01 < p_values["right"]
