from dataclasses import replace

import numpy as np

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Caution, Findings, Measured, SmallTable
from vitalaxes.published.measures import span_ends
from vitalaxes.questions.intervals.answer import viable_span
from vitalaxes.wording import capital, words

THESIS_WAY = "variant == 'main' and estimate == 'rescaled_mean'"
BOTH_WAYS = "From posterior means with rescaled loadings, as in the thesis; preferred is from posterior draws"


SEED_BANK = Caution(
    "The seed bank is assumed",
    "It was not measured, so no interval or risk here includes its uncertainty.",
    "Compare the scenarios of the seed bank before you act on one figure.",
)


def _slopes(tables: Tables) -> dict[str, Measured]:
    parameters, claims = tables["parameters"].set_index(["variant", "parameter"]), {}
    for rate in ("survival", "growth", "flowering", "stems"):
        apart, joint = (parameters.loc[variant, f"{rate}.size"] for variant in ("independent", "main"))
        note = f"From separate mixed models, with a posterior SD of {apart['sd']:.2g}; preferred is the joint fit"
        claims[f"{rate}_slope"] = Measured.of(apart, "mean", note, Measured.of(joint, "mean"))
    return claims


def _viable_ends(tables: Tables) -> dict[str, Measured]:
    growth = tables["intervals"].query(THESIS_WAY).set_index("interval")
    error = np.hypot(growth["mc_error"], tables["intervals_chain_error"].set_index("interval")["chain_error"])
    drawn, claims = tables["intervals_viable"].query("case == 0").set_index("limit"), {}
    for end, ours in span_ends(growth["log_growth"], error).items():
        row = drawn.loc[end]
        note = f"{BOTH_WAYS}, with bounds among the {row['share_viable']:.0%} that have a viable interval up to 30"
        claims[f"{end}_viable_interval"] = replace(ours, note=note, preferred=Measured.of(row, "interval"))
    return claims


def _reduction_needed(tables: Tables) -> Measured:
    thresholds = tables["perturbation_threshold"].query("shortest == 15")
    ours, drawn = (thresholds.query(case).iloc[0] for case in (THESIS_WAY, "case == 0"))
    of_years = (ours["factor_plus_mc_error"] - ours["factor_less_mc_error"]) / 2
    error = np.hypot(of_years, tables["threshold_chain_error"].set_index("shortest").loc[15, "chain_error"])
    return Measured(1 - ours["factor"], note=BOTH_WAYS, mc_error=error, preferred=Measured(1 - drawn["factor"]))


def findings(tables: Tables) -> Findings:
    claims = _slopes(tables) | _viable_ends(tables) | {"decay_reduction_needed": _reduction_needed(tables)}
    viable = tables["intervals_viable"]
    ways = {
        "posterior means": "variant == 'main' and estimate == 'mean'",
        "posterior means with rescaled loadings, as in the thesis": THESIS_WAY,
        "wide priors on the intercepts": "variant == 'wide_intercepts' and estimate == 'posterior'",
        "a zero-truncated count of stems": "variant == 'truncated_stems'",
        "the highest seed mortality of the scenarios": "changed == 'seed_mortality 0.9'",
    }
    spans = [{"With": capital(way), "It grows at": viable_span(viable.query(case))} for way, case in ways.items()]
    scores = tables["scenario_scores"].query("variant == 'main' and measure == 'growth_rate'")
    best = scores.loc[scores["rmse"].idxmin()]
    scenario = ", ".join(f"{words(key)} {best[key]:g}" for key in scores.columns[1 : scores.columns.get_loc("measure")])
    decline = tables["yearly_decline"].query("rate == 'survival'").set_index("estimate")["decline"]
    seen = tables["axes"].query("variant == 'main'")["time_since_fire"]
    answers = [
        "The viable intervals depend on choices of method, as the table shows.",
        f"The log odds of survival fall by {decline['posterior']:.3f} with each year since fire (posterior mean). "
        f"That fall is a loading times a driver, and the product of their two means is {decline['mean']:.3f}; "
        f"with rescaled loadings it is {decline['rescaled_mean']:.3f}.",
        f"Of the twelve fertility scenarios, the nearest to the observed growth rates has {scenario} "
        f"(RMSE {best['rmse']:.2f}; the worst has {scores['rmse'].max():.2f}).",
    ]
    one_fire = Caution(
        "The records follow a single fire",
        f"They are from {seen.min():g} to {seen.max():g} years after it. The first years of every cycle are "
        "extrapolated, and the effect of fire cannot be told from any other trend.",
        "Rely least on the shortest intervals, and see the study of climate, which has more sites and fires.",
    )
    return Findings(
        answers,
        {f"eryngium.{key}": claim for key, claim in claims.items()},
        [one_fire, SEED_BANK],
        tables=[SmallTable("Where the central estimate has the population growing", spans)],
    )
