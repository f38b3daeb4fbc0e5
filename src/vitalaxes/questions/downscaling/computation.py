from vitalaxes.climate.daily import validation
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.spec.data import Data


def downscaling(inputs: Inputs, data: Data) -> Results:
    return {"downscaling": validation(data, inputs.read(data))}
