from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured
from vitalaxes.questions.intervals.answer import viable_span
from vitalaxes.wording import words

THESIS_WAY = "variant == 'main' and estimate == 'rescaled_mean'"


def findings(tables: Tables) -> Findings:
    claims = {}
    parameters = tables["parameters"].query("variant == 'main'").set_index("parameter")
    for rate in ("survival", "growth", "flowering", "stems"):
        row = parameters.loc[f"{rate}.size"]
        note = f"Posterior mean; the posterior SD is {row['sd']:.2g}"
        claims[f"eryngium.{rate}_slope"] = Measured.of(row, "mean", note)

    viable = tables["intervals_viable"]
    ours, theirs = (viable.query(case).set_index("limit") for case in ("case == 0", THESIS_WAY))
    for limit in ("shortest", "longest"):
        row = ours.loc[limit]
        note = (
            f"From the posterior median of growth; bounds are among the {row['share_viable']:.0%} of draws with any "
            f"viable interval, and 30 is the longest tried. The thesis's method (posterior means, rescaled loadings) "
            f"gives {theirs.loc[limit, 'interval']:g}"
        )
        claims[f"eryngium.{limit}_viable_interval"] = Measured.of(row, "interval", note)

    thresholds = tables["perturbation_threshold"].query("shortest == 15")
    needed, needed_by_thesis = (1 - thresholds.query(case)["factor"].iloc[0] for case in ("case == 0", THESIS_WAY))
    note = f"From the posterior median of growth. The thesis's method gives {needed_by_thesis:.2f}"
    claims["eryngium.decay_reduction_needed"] = Measured(needed, note=note)

    ways = {
        "posterior means": "variant == 'main' and estimate == 'mean'",
        "posterior means with rescaled loadings, as in the thesis": THESIS_WAY,
        "wide priors on the intercepts": "variant == 'wide_intercepts' and estimate == 'posterior'",
        "a zero-truncated count of stems": "variant == 'truncated_stems'",
        "the highest seed mortality of the scenarios": "changed == 'seed_mortality 0.9'",
    }
    spans = "; ".join(f"{way}, {viable_span(viable.query(case))}" for way, case in ways.items())
    scores = tables["scenario_scores"].query("variant == 'main' and measure == 'growth_rate'")
    best = scores.loc[scores["rmse"].idxmin()]
    scenario = ", ".join(f"{words(key)} {best[key]:g}" for key in scores.columns[1 : scores.columns.get_loc("measure")])
    decline = tables["yearly_decline"].query("rate == 'survival'").set_index("estimate")["decline"]
    answers = [
        f"The viable intervals depend on choices of method: {spans}.",
        f"The log odds of survival fall by {decline['posterior']:.3f} with each year since fire (posterior mean). "
        f"That fall is a loading times a driver, and the product of their two means is {decline['mean']:.3f}; "
        f"with rescaled loadings it is {decline['rescaled_mean']:.3f}.",
        f"Of the twelve fertility scenarios, the nearest to the observed growth rates has {scenario} "
        f"(RMSE {best['rmse']:.2f}; the worst has {scores['rmse'].max():.2f}). The seed bank was not measured, so "
        "no interval above includes its uncertainty.",
    ]
    return Findings(answers, claims)
