"""Tables that only the Carlina study has."""

from vitalaxes.jobs.inputs import Inputs
from vitalaxes.jobs.job import Results


def flowering_sizes(inputs: Inputs) -> Results:
    return {"flowering_sizes": inputs.dataset["rosettes"].query("flowered == 1")[["year", "size"]]}
