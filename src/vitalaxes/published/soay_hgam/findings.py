from itertools import product

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Brief, Findings, Measured, SmallTable
from vitalaxes.published.soay_hgam import MODELS
from vitalaxes.wording import capital

BOTH_WAYS = "From 1990 to 2008, of the thesis's 1990 to 2017; preferred has every public year, from 1985"
BREEDING = ", and counts only ewes that survive the winter to breed"
MODEL_IDS = {"one_state_glmm": "one_state_lines", "one_state_hgam": "one_state", "two_state_glmm": "lines"}
MODEL_IDS |= {"two_state_hgam": "main"}
QUANTITY_IDS = {"growth": "stochastic_growth", "life_expectancy": "lifespan", "lifespan_variance": "lifespan_variance"}
QUANTITY_IDS |= {key: key for key in ("chance_of_breeding", "age_at_first_breeding", "size_at_death")}


def findings(tables: Tables) -> Findings:
    table, theirs = tables["table_4_4"].set_index("quantity"), tables["table_4_4_thesis_way"]
    theirs, claims = theirs.set_index(["quantity", "variant"]), {}
    for (measure, quantity), (model, variant) in product(QUANTITY_IDS.items(), MODEL_IDS.items()):
        note = BOTH_WAYS + (BREEDING if "breeding" in quantity else "")
        preferred = Measured(table.loc[quantity, MODELS[variant]])
        claims[f"soay_hgam.{measure}_{model}"] = Measured.of(theirs.loc[quantity, variant], "value", note, preferred)
    growth, lifespan = table.loc["stochastic_growth"], table.loc["lifespan"]
    later = theirs.loc["lifespan", "value"]
    gain = Measured(lifespan[MODELS["one_state_lines"]] - lifespan[MODELS["one_state"]])
    claims["soay_hgam.lifespan_gain_of_lines"] = Measured(
        later["one_state_lines"] - later["one_state"], note=BOTH_WAYS, preferred=gain
    )
    rows = [
        {
            "Model": capital(model),
            "Growth a year": f"{growth[model] - 1:+.1%}",
            "Lifespan": f"{lifespan[model]:.2f} years",
        }
        for model in MODELS.values()
    ]
    growth, lifespan = growth[list(MODELS.values())], lifespan[list(MODELS.values())]
    text = (
        f"Across four shapes of the vital rates, growth runs from {growth.min() - 1:+.1%} to {growth.max() - 1:+.1%} a "
        f"year, and mean lifespan from {lifespan.min():.1f} to {lifespan.max():.1f} years; it is longest with "
        f"'{lifespan.astype(float).idxmax()}'."
    )
    return Findings([text], claims, briefs=[Brief("Shapes", text)], tables=[SmallTable("The four models", rows)])
