"""Lengths of time in words."""


def _counted(number: float, unit: str) -> str:
    return f"{number:g} {unit}{'' if number == 1 else 's'}"


def roughly(seconds: float) -> str:
    """No finer than a forecast deserves."""
    if seconds < 55:
        return f"about {_counted(max(5, 5 * round(seconds / 5)), 'second')}"
    if seconds < 90 * 60:
        return f"about {_counted(round(seconds / 60), 'minute')}"
    return f"about {_counted(round(seconds / 1800) / 2, 'hour')}"


def exactly(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
