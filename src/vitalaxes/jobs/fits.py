"""The job that fits one variant's vital rates."""

from vitalaxes.climate.windows import gather_with_weather
from vitalaxes.errors import InputError
from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.posterior import UnmadeFit
from vitalaxes.inference.stan.convergence import HOPELESS
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.progress import log
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.data import Data
from vitalaxes.spec.rates import RateModel

GIVEN_UP = (
    "The fit was given up: its chains do not agree at all, above all on '{worst}'. That mostly means that the records "
    "are misread, as when a size is copied from year to year or worked out from another. Run 'vitalaxes check', and "
    "set the rows, means and sizes of each rate beside what you know of the file."
)


def fit_variant(inputs: Inputs, model: RateModel, data: Data, accepted: list[str]) -> Results:
    """`accepted` are the contradictions in spite of which the study goes on."""
    name = inputs.job.name
    try:
        fit = fit_rates(model, gather_with_weather(model, inputs.read(data), accepted), inputs.fit_settings)
        if worst := fit.tree.attrs.get(HOPELESS):
            raise InputError(GIVEN_UP.format(worst=worst))
    except InputError as error:
        inputs.check_records()  # that is no fault of a variant's
        if name == MAIN:
            raise
        log.warning("variant '%s' is left out: %s", name, error)
        return {name: UnmadeFit.because(name, " ".join(str(error).split()), inputs.job.stamp)}
    fit.tree.attrs["reading"] = data.model_dump_json(exclude_defaults=True)
    return {name: fit}
