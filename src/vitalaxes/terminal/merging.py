"""Notices in fewer lines, with none dropped."""

from vitalaxes.terminal.screen import one_line

# Scripts look for these right after their study's name.
OWN_LINE = ("ALARM: ", "FAILED: ")


def _shared(notices: list[str]) -> list[str]:
    """What is said of several studies, once."""
    groups: dict[tuple[str, str], list[str]] = {}
    for notice in notices:
        study, _, text = notice.partition(": ")
        groups.setdefault((text, study if not text or text.startswith(OWN_LINE) else ""), []).append(study)
    return [f"{', '.join(studies)}: {text}" if text else studies[0] for (text, _), studies in groups.items()]


def _unconverged_together(notices: list[str]) -> list[str]:
    """One line for all of a study's fits, or they would push its answer off the screen."""
    groups: dict[str, list[str]] = {}
    for notice in notices:
        study, words, fit = notice.partition(": NOT CONVERGED: ")
        groups.setdefault(study + words, []).append(fit)
    return [start + "; ".join(filter(None, fits)) for start, fits in groups.items()]


def starred(notices: list[str], most: int, *, brief: bool = False) -> list[str]:
    """A line for each if there is room. Otherwise the shortest neighbours share a line, each behind its own stars.

    With `brief`, as for a screen that the answer must stay on, nothing is said twice even if there is room.
    """
    notices = _unconverged_together(list(map(one_line, notices)))
    lines = [f"*** {notice}" for notice in (_shared(notices) if brief or len(notices) > most else notices)]
    while len(lines) > max(most, 1):
        first = min(range(len(lines) - 1), key=lambda index: len(lines[index]) + len(lines[index + 1]))
        lines[first : first + 2] = ["  ".join(lines[first : first + 2])]
    return lines
