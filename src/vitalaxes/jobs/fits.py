"""The job that fits one variant's vital rates."""

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.inference.fit import fit_rates
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.spec.data import Data
from vitalaxes.spec.rates import RateModel


def fit_variant(inputs: Inputs, model: RateModel, data: Data) -> Results:
    return {inputs.job.name: fit_rates(model, gather_with_weather(model, inputs.read(data)), inputs.fit_settings)}
