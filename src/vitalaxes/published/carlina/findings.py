import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.published.carduus.findings import measured_strategy, strategy_rows


def findings(tables: Tables) -> Findings:
    intercept = strategy_rows(tables, "baseline", "flowering.intercept").iloc[0]
    size = strategy_rows(tables, "baseline", "flowering_size").iloc[0]
    slopes = tables["parameters"].query("parameter == 'flowering.size'").set_index("variant")["median"]
    same_slope = strategy_rows(tables, "published_slope", "flowering.intercept")["value"].iloc[0]
    varying = strategy_rows(tables, "varying_flowering", "flowering.intercept")["value"].iloc[0]
    note = (
        f"The model is not the book's, whose slopes and flowering vary between years. The intercept scales with the "
        f"flowering slope: {slopes['main']:.2f} here and 3.883 in the book. With the book's slope our ESS is "
        f"{same_slope:.1f}; with yearly flowering (slope {slopes['varying_flowering']:.2f}) it is {varying:.1f}"
    )
    observed = tables["flowering_sizes"]["size"]
    answer = (
        f"At the stable strategy, plants flower at a geometric mean size of {np.exp(size['value']):.0f} mm "
        f"(95% interval {np.exp(size['lower_95']):.0f} to {np.exp(size['upper_95']):.0f}). "
        f"The {len(observed)} flowering plants in the records had {np.exp(observed.mean()):.0f} mm."
    )
    return Findings([answer], {"carlina.ess_flowering_intercept": measured_strategy(intercept, note)})
