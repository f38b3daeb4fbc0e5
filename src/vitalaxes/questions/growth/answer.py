import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings


def answer(tables: Tables) -> Findings:
    row = tables["growth"].iloc[0]
    text = f"The long-run growth rate is {np.exp(row['log_growth']):.3f} a year"
    if row["estimate"] != "posterior":
        return Findings([f"{text} (Monte Carlo error {row['mc_error']:.1g}; parameter uncertainty is not included)."])
    text += f" (95% interval {np.exp(row['lower_95']):.3f} to {np.exp(row['upper_95']):.3f})."
    return Findings([f"{text} The probability that it is above 1 is {row['persistence']:.2f}."])
