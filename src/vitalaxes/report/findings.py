"""What a published study adds to its report: answers of its own, and its claims."""

from dataclasses import dataclass, field

from vitalaxes.report.replication import Measured


@dataclass
class Findings:
    answers: list[str] = field(default_factory=list)
    claims: dict[str, Measured] = field(default_factory=dict)
