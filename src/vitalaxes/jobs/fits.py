"""The job that fits one variant's vital rates."""

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.errors import InputError
from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.posterior import UnmadeFit
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.progress import log
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.data import Data
from vitalaxes.spec.rates import RateModel


def fit_variant(inputs: Inputs, model: RateModel, data: Data) -> Results:
    name = inputs.job.name
    try:
        fit = fit_rates(model, gather_with_weather(model, inputs.read(data)), inputs.fit_settings)
    except InputError as error:
        inputs.check_records()  # that is no fault of a variant's
        if name == MAIN:
            raise
        log.warning("variant '%s' is left out: %s", name, error)
        return {name: UnmadeFit.because(name, " ".join(str(error).split()), inputs.job.stamp)}
    fit.tree.attrs["reading"] = data.model_dump_json(exclude_defaults=True)
    return {name: fit}
