"""From a study's summary.json to what its page shows, and where."""

import re
from collections import Counter
from typing import Any

from vitalaxes.wording import capital, changes_words, parameter_words, sentence, words

Summary = dict[str, Any]
NAMES = ("rate", "variant", "state", "from", "to", "check", "axis", "estimate", "model", "form", "term")
PAPER_FIGURE = r"(?:(rolph|gamelon)_)?fig_(\w+)"


def upgraded(summary: Summary) -> Summary:
    """Earlier releases kept only lists of answers, cautions and figures."""
    if "sections" in summary:
        return summary
    figures = [figure | {"alt": figure["caption"]} for figure in summary["figures"]]
    section = {"key": "answers", "title": "Answers", "answers": summary["answers"], "tables": []}
    cautions = [
        {"title": "", "finding": text, "advice": "", "effect": "", "minor": False} for text in summary["cautions"]
    ]
    return (
        {"simulated": False}
        | summary
        | {
            "headline": next(iter(summary["answers"]), ""),
            "points": [],
            "key_figure": None,
            "figures": figures,
            "sections": [section | {"figures": [figure["name"] for figure in figures]}],
            "ranked_cautions": cautions,
            "methods": None,
        }
    )


def figure_number(name: str) -> str:
    """A published figure's own."""
    found = re.fullmatch(PAPER_FIGURE, name)
    return f"{capital(found[1] or 'hindle')}'s figure {found[2].replace('_', '.')}" if found else ""


def cell(value: Any, column: str = "") -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.4g}"
    if not isinstance(value, str):
        return str(value)
    if column in ("parameter", "quantity"):
        return parameter_words(value)
    if column == "changed":
        return changes_words(value)
    return words(value) if column in NAMES else value


def _whole_tables(summary: Summary) -> list[dict[str, Any]]:
    return [
        {
            "caption": f"tables/{name}.csv",
            "title": sentence(name),
            "rows": [{sentence(key): cell(own, key) for key, own in row.items()} for row in rows],
        }
        for name, rows in summary["tables"].items()
    ]


def _status(summary: Summary) -> str:
    if summary["warnings"]:
        return "alarm"
    return "caution" if any(not caution["minor"] for caution in summary["ranked_cautions"]) else "ok"


def laid_out(summary: Summary) -> Summary:
    summary = upgraded(summary)
    figures, key = {figure["name"]: figure for figure in summary["figures"]}, summary["key_figure"]
    placed = {name for section in summary["sections"] for name in section["figures"]} | {key}

    def alone(section: Summary) -> bool:
        """Its words would otherwise have no figure beside them."""
        return section["figures"] == [key] and bool(section["answers"])

    sections = [
        section | {"figures": [figures[name] for name in section["figures"] if name != key or alone(section)]}
        for section in summary["sections"]
    ]
    return summary | {
        "status": _status(summary),
        "key_figure": figures.get(key),
        "sections": [section for section in sections if section["answers"] or section["figures"]],
        "folded_figures": [figure for name, figure in figures.items() if name not in placed],
        "whole_tables": _whole_tables(summary),
        "verdicts": Counter(claim["verdict"] for claim in summary["replication"]),
    }
