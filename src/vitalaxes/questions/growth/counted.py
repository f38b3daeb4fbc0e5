"""The change in the counts, which the figure and the headline set beside the model's growth."""

import numpy as np
import pandas as pd

from vitalaxes.aliases import Tables


def counted_growth(tables: Tables, step: int) -> pd.Series:
    """Log growth a year, by the year in which each step began. It is empty where the totals were not counted."""
    counts = tables.get("census_check", pd.DataFrame()).reindex(columns=["quantity", "year", "there", "counted"])
    totals = counts.query("quantity == 'total'").dropna().set_index("year")
    return np.log(np.maximum(totals["counted"], 0.5) / totals["there"]) / step
