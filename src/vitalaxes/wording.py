"""Names and numbers as they are put to a reader."""

import pandas as pd

ACRONYMS = {"nao", "flm", "sd"}


def words(name: str) -> str:
    return " ".join(word.upper() if word in ACRONYMS else word for word in name.replace("_", " ").split(" "))


def sentence(name: str) -> str:
    return words(name)[:1].upper() + words(name)[1:]


def percent(share: float) -> str:
    """Neither a small risk nor a nearly certain one is rounded away."""
    return f"{share:.1%}" if 0.0005 <= min(share, 1 - share) < 0.0095 else f"{share:.0%}"


def with_interval(row: pd.Series, digits: str = ".3g", prefix: str = "") -> str:
    text = f"{row[prefix + 'median']:{digits}}"
    if pd.isna(row.get(prefix + "lower_95")) or row.get("estimate", "posterior") != "posterior":
        return text
    return f"{text} ({row[prefix + 'lower_95']:{digits}} to {row[prefix + 'upper_95']:{digits}})"
