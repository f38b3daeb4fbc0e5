from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured
from vitalaxes.published.soay_hgam import MODELS

CAUSE = "The public records end in 2009, and hold only animals that were caught"


def findings(tables: Tables) -> Findings:
    table = tables["table_4_4"].set_index("quantity")
    growth, lifespan = table.loc["stochastic_growth"], table.loc["lifespan"]
    claims = {
        "soay_hgam.growth_one_state_glmm": Measured(growth[MODELS["one_state_lines"]], note=CAUSE),
        "soay_hgam.growth_two_state_hgam": Measured(growth[MODELS["main"]], note=CAUSE),
        "soay_hgam.life_expectancy_two_state_hgam": Measured(lifespan[MODELS["main"]], note=CAUSE),
    }
    compared = "; ".join(f"{model}: {growth[model]:.3f} and {lifespan[model]:.2f} years" for model in MODELS.values())
    compared = compared[0].upper() + compared[1:]
    return Findings([f"Growth rate and mean lifespan under the four models. {compared}."], claims)
