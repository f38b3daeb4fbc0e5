"""Stop before any fit where the reading contradicts its file."""

from collections.abc import Callable, Collection, Iterable

from vitalaxes.errors import InputError
from vitalaxes.verdicts import CONTRADICTIONS, Check


def refuse_contradictions(
    doubts: Iterable[Check], accepted: Collection[str], causes: Callable[[], list[Check]]
) -> None:
    """Raise an error that lists every contradiction which the study has not accepted.

    `causes` gives further doubts, whose alarms may say what lies behind it.
    """
    stopping = set(CONTRADICTIONS) - set(accepted)
    if standing := [doubt for doubt in doubts if doubt.verdict == "alarm" and doubt.check in stopping]:
        way_on = f"If the reading is right, say why in the study file: accept: {{{standing[0].check}: your reason}}"
        messages = [doubt.message for doubt in (*standing, *causes()) if doubt.verdict == "alarm"]
        raise InputError("\n".join(["The reading contradicts the records, so nothing is fitted.", *messages, way_on]))
