from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import Findings
from vitalaxes.verdicts import TRUST, raised


def _verdict(tables: Tables) -> str:
    checks = tables["trust"].set_index("check")
    verdicts, counted = checks["verdict"].value_counts(), ""
    if "trend" in checks.index:
        counted = checks.loc["trend", "message"].partition(". ")[0].partition(";")[0].rstrip(".") + ". "
    if "alarm" in verdicts:
        return f"{counted}Do not rely on these answers until the alarms above are explained."
    cautious = f", and {verdicts['caution']} a caution" if "caution" in verdicts else ""
    return f"{counted}Of {len(checks)} checks against the records, none raised an alarm{cautious}."


def answer(tables: Tables) -> Findings:
    return Findings([_verdict(tables)], cautions=[check.message for check in raised(tables[TRUST], "caution")])
