"""The years since each trajectory was last disturbed."""

import numpy as np

from vitalaxes.aliases import Floats, Integers
from vitalaxes.machine_code import compiled


@compiled()
def years_since(hazard: Floats, uniform: Floats, since: Integers) -> Floats:
    """`since` carries each trajectory's count from one chunk to the next; -1 starts with an event."""
    elapsed = np.empty(uniform.shape)
    for year in range(uniform.shape[0]):
        for i in range(uniform.shape[1]):
            struck = since[i] < 0 or uniform[year, i] < hazard[min(since[i], len(hazard) - 1)]
            since[i] = 0 if struck else since[i] + 1
            elapsed[year, i] = since[i]
    return elapsed
