"""Short names for the types that every layer passes around."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Integers = NDArray[np.int64]
Rows = list[dict[str, Any]]
Tables = dict[str, pd.DataFrame]
