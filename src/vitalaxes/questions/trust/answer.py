import math

from vitalaxes.aliases import Tables
from vitalaxes.jobs.findings import CHECKS, Brief, Caution, Findings, SmallTable
from vitalaxes.verdicts import TRUST, Check, alarms, checks_in
from vitalaxes.wording import sentence

TOPICS = {
    "gone": "No one at the last census",
    "density": "Density against its records",
    "survivors": "Survivors against the counts",
    "recruits": "Recruits against the counts",
    "total": "Yearly totals against the counts",
    "sizes": "Sizes against those measured",
    "trend": "Growth against the trend of the counts",
    "drift": "Years to come like the average past",
    "recruitment": "Recruits in proportion to parents",
    "hindcast": "The forecast of the last years",
    "few_years": "Too few years to show good and bad ones",
    "individuals": "Lasting differences between individuals",
    "places": "Single places against their counts",
    "beyond_sizes": "Sizes that were never seen",
    "beyond_offspring": "Offspring from sizes that were never seen",
    "beyond_covariates": "Conditions that were never seen",
    "size_shapes": "The spread of sizes",
    "lost": "Individuals never found again",
    "priors": "The weight of the priors",
    "effort": "Years without resighting",
    "fate_column": "The column of fates",
    "size_zero": "Sizes of zero",
    "visits": "Plots not visited",
    "interval": "Uneven gaps between censuses",
    "frequency": "An unused column of frequencies",
    "column_name": "An unused column",
    "shared_levels": "Names used at several sites",
}
VERDICTS = {"ok": "Passed", "caution": "Caution", "alarm": "Alarm"}


def _topic(check: Check) -> str:
    if check.check == "total" and math.isnan(check.value):
        return "Growth is unchecked"
    return TOPICS.get(check.check, sentence(check.check))


def _against_counts(checks: dict[str, Check]) -> str:
    if "trend" in checks:
        found = checks["trend"].finding.partition(". ")[0].rstrip(".")
        return f"{found if checks['trend'].verdict != 'ok' else found.partition(';')[0]}."
    return "The records give no whole count to check the answer against."


def answer(tables: Tables) -> Findings:
    checks = checks_in(tables[TRUST])
    verdicts = [check.verdict for check in checks]
    cautious = f", {verdicts.count('caution')} gave a caution," * ("caution" in verdicts)
    tally = (
        f"{verdicts.count('ok')} of {len(checks)} passed{cautious} and {verdicts.count('alarm') or 'none'} raised "
        "an alarm"
    )
    accepted = "".join(
        f" The study accepts the alarm '{check.check}': {check.accepted.rstrip('.')}."
        for check in checks
        if check.accepted
    )
    brief, text = f"{tally}.{accepted}", f"Of the checks against the records, {tally}.{accepted}"
    if alarms(tables):
        text += " Do not rely on these answers until the alarms are explained."
    else:
        brief += f" {_against_counts({check.check: check for check in checks})}"
    cautions = [
        Caution(_topic(check), check.finding, check.advice, check.effect, check.check == "places")
        for check in checks
        if check.verdict == "caution" or check.accepted
    ]
    small = [{"Check": _topic(check), "Result": VERDICTS[check.verdict], "Finding": check.finding} for check in checks]
    return Findings([text], cautions=cautions, briefs=[Brief(CHECKS, brief)], tables=[SmallTable("Every check", small)])
