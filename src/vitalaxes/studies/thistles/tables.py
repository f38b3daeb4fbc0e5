"""Tables that only the Carlina study has."""

from vitalaxes.analysis.steps import Products, Step


def flowering_sizes(step: Step) -> Products:
    return {"flowering_sizes": step.dataset["rosettes"].query("flowered == 1")[["year", "size"]]}
