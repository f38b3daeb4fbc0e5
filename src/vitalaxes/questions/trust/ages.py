"""Whether the life cycle counts age as the records do."""

from collections.abc import Iterator

from vitalaxes.records.fitted.census import Census
from vitalaxes.spec.study import Study
from vitalaxes.verdicts import Check


def first_age(study: Study, census: Census) -> Iterator[Check]:
    if not (study.life_cycle and (age := study.life_cycle.age)):
        return
    recorded = [rows.covariates[age.name].min() for rows in census.rates.values() if age.name in rows.covariates]
    if recorded and (youngest := min(recorded)) != age.youngest:
        message = (
            f"The youngest individuals in the records have {age.name} {youngest:g}, but newcomers enter the life cycle "
            f"at {age.youngest}."
        )
        advice = "If that is their age at their first census, set 'life_cycle.age.youngest' to it."
        yield Check("first_age", "alarm" if youngest < age.youngest else "caution", youngest, message, advice)
