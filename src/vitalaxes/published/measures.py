"""Claims whose value moves in steps, and where Monte Carlo error could move it."""

import numpy as np
import pandas as pd

from vitalaxes.jobs.findings import Measured


def span_ends(margin: pd.Series, error: pd.Series) -> dict[str, Measured]:
    """The shortest and the longest interval whose margin is above zero. Both series are by interval."""
    spans = [margin.index[margin + errors * error > 0] for errors in (0, -2, 2)]
    ends = {"shortest": [span.min() for span in spans], "longest": [span.max() for span in spans]}
    return {end: Measured(ours, could_be=tuple(others)) for end, (ours, *others) in ends.items()}


def rank(scores: pd.Series, errors: pd.Series, name: str) -> Measured:
    """1 is the lowest score. The errors are independent."""
    lead, reach = (scores[name] - scores).drop(name), 2 * np.hypot(errors[name], errors.drop(name))
    ours, *others = (1 + float((lead + shift > 0).sum()) for shift in (0, -reach, reach))
    return Measured(ours, could_be=tuple(others))
