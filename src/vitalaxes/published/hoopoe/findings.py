"""The hoopoe study's claims."""

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured


def findings(tables: Tables) -> Findings:
    rows = tables["integrated_parameters"].set_index("parameter")
    rates = ("juvenile_survival", "adult_survival")
    return Findings(
        claims={f"hoopoe.{rate}": Measured(*rows.loc[rate, ["mean", "lower_95", "upper_95"]]) for rate in rates}
    )
