from dataclasses import replace

import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings
from vitalaxes.published.carduus.findings import measured_strategy, strategy_rows


def findings(tables: Tables) -> Findings:
    preferred, ours = (strategy_rows(tables, name, "flowering.intercept").iloc[0] for name in ("baseline", "book"))
    size = strategy_rows(tables, "baseline", "flowering_size").iloc[0]
    slopes = tables["parameters"].query("parameter == 'flowering.size'").set_index("variant")
    mixed = strategy_rows(tables, "centred_then_not", "flowering.intercept").iloc[0]
    note = (
        "The book's model and mesh, at its posterior means. Slopes that are fitted about the mean size and projected "
        f"about size 0 give {mixed['value']:.1f}. Preferred is the main model, over posterior draws. The intercept "
        f"scales with the flowering slope: {slopes.loc['book', 'mean']:.2f} here, {slopes.loc['main', 'mean']:.2f} "
        "there, and 3.883 in the book"
    )
    of_chains = ours["value"] * slopes.loc["book", "mc_error"] / slopes.loc["book", "mean"]
    error = np.hypot(ours["mc_error"], of_chains)
    claim = replace(measured_strategy(ours, note), mc_error=error, preferred=measured_strategy(preferred, ""))
    observed = tables["flowering_sizes"]["size"]
    answer = (
        f"At the stable strategy, plants flower at a geometric mean size of {np.exp(size['value']):.0f} mm "
        f"(95% interval {np.exp(size['lower_95']):.0f} to {np.exp(size['upper_95']):.0f}). "
        f"The {len(observed)} flowering plants in the records had {np.exp(observed.mean()):.0f} mm."
    )
    return Findings([answer], {"carlina.ess_flowering_intercept": claim}, briefs=[Brief("Evolution", answer)])
