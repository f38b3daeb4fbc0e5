"""What a reader must know who reads nothing else: a headline, and a few points that end with the checks."""

from collections.abc import Sequence

from vitalaxes.jobs.findings import CHECKS, HINDCAST, Brief, Caution, Findings
from vitalaxes.report.cautions import size_of
from vitalaxes.results import Stamp
from vitalaxes.verdicts import GONE, Check
from vitalaxes.wording import listed

MOST_POINTS = 3  # besides the hindcast and the checks
NO_ANSWER = "The study asks no question of its rates: give it a life cycle and analyses."
NO_RISK = Brief("Risk", "Not asked. For the risk and the numbers to come, add 'viability' to the analyses.")
ABOUT_CONVERGENCE = (
    "Run 'vitalaxes check', and see that the records are read as you meant. Then take out the terms, random effects or "
    "axes that they say little about; or raise 'draws' and 'attempts' under 'counts.sampling' in the config."
)


def _checks(findings: Sequence[Findings], stamp: Stamp, cautions: Sequence[Caution]) -> Brief:
    of_records = [brief.text for own in findings for brief in own.briefs if brief.label == CHECKS]
    parts = ["A fit did not converge."] * bool(stamp.failed_fits)
    parts += of_records[:1] or ["No check against counts applies to this study."]
    if chief := next((caution for caution in cautions if not caution.minor), None):
        parts.append(f"Chief caution: {chief.title[0].lower()}{chief.title[1:]} ({size_of(chief).lower()}).")
    return Brief(CHECKS, " ".join(parts))


def first_screen(
    findings: Sequence[Findings], stamp: Stamp, cautions: Sequence[Caution], *, lacks_risk: bool
) -> tuple[str, list[Brief]]:
    """The study's answer. Where it names its climates, all of that is about one of them."""
    by_label: dict[str, Brief] = {}
    for brief in (brief for own in findings for brief in own.briefs if brief.label not in (HINDCAST, CHECKS)):
        by_label.setdefault(brief.label, brief)  # a published study's own takes the place of its question's
    climate = next((brief.climate for brief in by_label.values() if brief.climate), "")
    answers = [brief for brief in by_label.values() if brief.climate == climate]
    headline = answers[0].text if answers else next((text for own in findings for text in own.answers), NO_ANSWER)
    points = [*[NO_RISK] * lacks_risk, *answers[1:]][:MOST_POINTS]
    hindcast = [brief for own in findings for brief in own.briefs if brief.label == HINDCAST]
    return headline, [*points, *hindcast, _checks(findings, stamp, cautions)]


def withheld_screen(findings: Sequence[Findings], stamp: Stamp, alarms: Sequence[Check]) -> tuple[str, list[Brief]]:
    """The cause and the edit, in place of an answer that the checks refute or that an unsettled fit gave.

    A fault in the records often keeps a fit from converging too, so alarms come first.
    """
    checks = _checks(findings, stamp, [])
    if not alarms:
        cause = Brief("Cause", f"Its draws cannot be trusted: {listed(stamp.unsettled_fits)}.")
        return "No answer is given, because the fit has not converged.", [
            cause,
            Brief("What to do", ABOUT_CONVERGENCE),
            checks,
        ]
    first, names = alarms[0], list(dict.fromkeys(alarm.check for alarm in alarms))
    accept = f"If you find that the model stands, say why in the study file: accept: {{{first.check}: your reason}}"
    edit = Brief("What to do", f"{first.advice} {accept}".strip())
    if first.check == GONE:
        return first.finding, [edit, checks]
    raised = f"the check{'s' * (len(names) > 1)} {listed(map(repr, names))} raised an alarm"
    return f"No answer is given, because {raised}.", [Brief("Cause", first.finding), edit, checks]
