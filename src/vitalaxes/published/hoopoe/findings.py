from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured


def findings(tables: Tables) -> Findings:
    rows = tables["integrated_parameters"].set_index("parameter")
    rates = ("juvenile_survival", "adult_survival")
    return Findings(claims={f"hoopoe.{rate}": Measured.of(rows.loc[rate], "mean") for rate in rates})
