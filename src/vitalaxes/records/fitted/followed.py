"""The years in which the fates of individuals were recorded."""

from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.life_cycle import LifeCycle


def followed_years(cycle: LifeCycle, census: Census) -> list[int]:
    """The last year of a yearly census has flowers and the like, and so a year effect, but no step begins in it."""
    factors = [factor for step in cycle.transitions if not step.offspring for factor in cycle.factors(step)]
    rates = {key for factor in factors for key in factor.names() if key in census.rates}
    seen = [set(census.years[census.rates[key].year].tolist()) for key in rates] or [set(census.years.tolist())]
    return sorted(year for year in set.union(*seen) if year <= min(map(max, seen)))
