from vitalaxes.jobs.inputs import Inputs, Results


def flowering_sizes(inputs: Inputs) -> Results:
    return {"flowering_sizes": inputs.dataset["rosettes"].query("flowered == 1")[["year", "size"]]}
