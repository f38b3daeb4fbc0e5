"""Whether density regulates each place by itself, when the numbers are followed to a horizon."""

import numpy as np

from vitalaxes.errors import InputError
from vitalaxes.jobs.cases import Setting
from vitalaxes.population.density import ADVICE, compare_densities, computed_covariates


def regulated_by_place(setting: Setting, key: str, *, from_census: bool) -> bool:
    """Say whether each place meets its own density, and refuse a start that would give the rates another than they
    were fitted to. `key` names the analysis in messages."""
    population, at = setting.population, setting.environment.at
    if not (setting.fit and population.cycle.density):
        return False
    fitted = population.parameters.fitted_years
    local = set(computed_covariates(population, setting.fit)) & set(population.study.local)
    if local and fitted and len(fitted.sites) > 1:
        advice = "use 'method: stan', give a rate 'random: [plot]', and write 'start: last_census'"
        raise InputError(f"{key}: '{min(local)}' is each site's own density, and a REML fit joins the sites; {advice}")
    densities = compare_densities(population, setting.fit, setting.read(population.study.data_in_use()))
    if from_census and (wrong := [density for density in densities if not density.agrees]):
        raise InputError(f"{key}.start: {wrong[0].finding} {ADVICE}")
    of_each = any(density.by_place for density in densities if density.agrees)
    of_all = any(not density.by_place for density in densities if density.agrees)
    if (places := population.parameters.places) is None:
        return False

    chosen = np.count_nonzero(places.shares(at))
    if of_all and from_census and chosen < len(places.weights):
        raise InputError(f"{key}: density was measured over all places, so some cannot be projected without the rest")
    if of_each and (of_all or population.cycle.immigration):
        raise InputError(f"{key}: a density of each place cannot be joined with immigration, or with a density of all")
    one_place = chosen == 1 or any(places.is_new(column, level) for column, level in at.items())
    if of_each and not (from_census or one_place):
        advice = "write 'start: last_census', or choose one place under projection.at"
        raise InputError(f"{key}.start: density is each place's own, so it needs the numbers in each; {advice}")
    return of_each
