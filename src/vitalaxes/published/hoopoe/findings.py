from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings, Measured


def findings(tables: Tables) -> Findings:
    rows = tables["integrated_parameters"].set_index("parameter")
    return Findings(claims={f"hoopoe.{key}": Measured.of(row, "mean") for key, row in rows.iterrows()})
