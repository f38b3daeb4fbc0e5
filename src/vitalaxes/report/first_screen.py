"""What a reader must know who reads nothing else: a headline, and a few points that end with the checks."""

from collections.abc import Sequence

from vitalaxes.jobs.findings import CHECKS, Brief, Caution, Findings
from vitalaxes.report.cautions import size_of
from vitalaxes.results import Stamp

MOST_POINTS = 3  # besides the checks
UNRELIABLE = "Not to be relied on until the alarm is explained: "
NO_ANSWER = "The study asks no question of its rates: give it a life cycle and analyses."
NO_RISK = Brief("Risk", "Not asked. For the risk and the numbers to come, add 'viability' to the analyses.")


def _checks(of_records: Brief | None, stamp: Stamp, cautions: Sequence[Caution]) -> Brief:
    parts = ["A fit did not converge."] * bool(stamp.failed_fits)
    parts += [of_records.text if of_records else "No check against counts applies to this study."]
    if chief := next((caution for caution in cautions if not caution.minor), None):
        parts.append(f"Chief caution: {chief.title[0].lower()}{chief.title[1:]} ({size_of(chief).lower()}).")
    return Brief(CHECKS, " ".join(parts))


def first_screen(
    findings: Sequence[Findings], stamp: Stamp, cautions: Sequence[Caution], *, alarmed: bool, lacks_risk: bool
) -> tuple[str, list[Brief]]:
    by_label: dict[str, Brief] = {}
    for brief in (brief for own in findings for brief in own.briefs):
        by_label.setdefault(brief.label, brief)  # a published study's own takes the place of its question's
    checked = by_label.pop(CHECKS, None)
    answers = list(by_label.values())
    headline = answers[0].text if answers else next((text for own in findings for text in own.answers), NO_ANSWER)
    points = [*[NO_RISK] * lacks_risk, *answers[1:]][:MOST_POINTS]
    return UNRELIABLE * alarmed + headline, [*points, _checks(checked, stamp, cautions)]
