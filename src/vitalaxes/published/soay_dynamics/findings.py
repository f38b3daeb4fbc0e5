import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured


def findings(tables: Tables) -> Findings:
    spectrum = tables["observed_wavelet"].drop_duplicates("period")
    peak = spectrum.loc[spectrum["mean_power"].idxmax()]
    row = tables["dynamics_bifurcation"].query("case == 0").iloc[0]
    # The thesis counts study years from 1, and `time` starts at 0.
    years = row[["first_cycle", "lower_95", "upper_95"]].astype(float) + 1
    year, lower, upper = years.where(np.isfinite(years))
    note = (
        "From three age classes, because the counts for the thesis's five are not public. No value means no cycle. "
        f"Of the posterior draws, {row['share_always_cycling']:.0%} cycle from the first year and "
        f"{row['share_never_cycling']:.0%} in none"
    )
    against_noise = f"p = {peak['mean_p_value']:.3f} against white noise"
    claims = {"soay_dynamics.observed_period": Measured(peak["period"], note=against_noise)}
    claims["soay_dynamics.bifurcation_year"] = Measured(year, lower, upper, note)
    text = f"The counts swing most strongly over {peak['period']:.1f} years ({against_noise})."
    return Findings([text], claims)
