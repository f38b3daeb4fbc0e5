"""What a figure shows, for a reader who cannot see it. It is read off the marks, so it cannot disagree with them."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter

from vitalaxes.aliases import Floats
from vitalaxes.wording import number

MOST_PANELS, MOST_SERIES = 4, 3
NOTABLE = 0.1  # of a line's range: a peak or trough that stands so far beyond its ends


def _plain(text: str) -> str:
    return " ".join(text.split())


def _names(axis: Axis) -> dict[float, str]:
    """Of the rows or columns, on an axis that has names in place of numbers."""
    if not isinstance(axis.get_major_locator(), FixedLocator):
        return {}
    places = list(axis.get_majorticklocs())
    names = dict(zip(places, map(str, axis.get_major_formatter().format_ticks(places)), strict=True))
    return names if any(re.search(r"[^\W\d]", name) for name in names.values()) else {}


def _shown(axis: Axis, value: float) -> str:
    if names := _names(axis):
        return _plain(names[min(names, key=lambda place: abs(place - value))])
    if isinstance(formatter := axis.get_major_formatter(), FuncFormatter) and (text := str(formatter(value))):
        return re.sub(r"\d+\.\d{3,}(?=%)", lambda digits: f"{float(digits[0]):.1f}", text)
    return f"{value:.0f}" if 1000 <= abs(value) < 10_000 else number(value)


def _series(axes: Axes) -> Iterator[tuple[str, bool, Floats]]:
    """Each one's name, whether it is a line, and its (point, x or y)."""
    found: list[tuple[Any, bool, Any]] = [
        (line.get_label(), line.get_linestyle() != "None", line.get_xydata())
        for line in axes.lines
        if line.get_transform() == axes.transData
    ]
    found += [
        (own.get_label(), False, own.get_offsets()) for own in axes.collections if isinstance(own, PathCollection)
    ]
    for bars in (own for own in axes.containers if getattr(own, "orientation", "") == "vertical"):
        found.append((bars.get_label(), False, [(bar.get_center()[0], bar.get_height()) for bar in bars]))
    for label, joined, points in found:
        points = np.asarray(points, dtype=float).reshape(-1, 2)
        if len(points := points[np.isfinite(points).all(axis=1)]):
            yield "" if label.startswith("_") else _plain(label), joined, points


def _course(along: Axis, across: Axis, points: Floats, *, joined: bool) -> str:
    def at(index: Any) -> str:
        place, value = _shown(along, points[index, 0]), _shown(across, points[index, 1])
        return f"{value} {'for' if _names(along) else 'at'} {place}"

    values = points[:, 1]
    if len(points) == 1:
        return at(0)
    if not joined:
        return f"lowest {at(values.argmin())}, highest {at(values.argmax())}"
    ends, margin = values[[0, -1]], NOTABLE * np.ptp(values)
    turns = [f", peaking at {at(values.argmax())}"] * int(values.max() > ends.max() + margin)
    turns += [f", dipping to {at(values.argmin())}"] * int(values.min() < ends.min() - margin)
    return f"from {at(0)} to {at(-1)}{''.join(turns)}"


def _label(axes: Axes, axis: Axis, shared: str) -> str:
    others = (axes.get_shared_x_axes() if axis is axes.xaxis else axes.get_shared_y_axes()).get_siblings(axes)
    labels = (other.get_xlabel() if axis is axes.xaxis else other.get_ylabel() for other in [axes, *others])
    return _plain(next(filter(None, labels), shared))


def _panel(axes: Axes, figure: Figure) -> str:
    across, along = _label(axes, axes.yaxis, figure.get_supylabel()), _label(axes, axes.xaxis, figure.get_supxlabel())
    series, flat = list(_series(axes)), bool(_names(axes.yaxis)) or not across
    subject = along if flat else " against ".join(filter(None, [across, along]))
    parts = [_plain(axes.get_title("left") or axes.get_title()), subject]
    if flat and _names(axes.yaxis):
        points = np.vstack([own[:, ::-1] for _, _, own in series] or [np.zeros((0, 2))])
        courses = [_course(axes.yaxis, axes.xaxis, points, joined=False)] if len(points) else []
    else:
        ends = series if len(series) <= MOST_SERIES else [series[0], series[-1]]
        named = [own for own in series if own[0]]
        courses = [
            f"{name}: " * bool(name) + _course(axes.xaxis, axes.yaxis, points, joined=joined)
            for name, joined, points in ((named if len(named) <= MOST_SERIES else [named[0], named[-1]]) or ends)
            * (not flat)
        ]
    for mesh in (own for own in axes.collections if isinstance(own, QuadMesh)):
        values: Floats = np.ma.asarray(mesh.get_array()).filled(-np.inf)
        corners = np.asarray(mesh.get_coordinates())
        row, column = np.unravel_index(values.argmax(), np.subtract(corners.shape[:2], 1))
        x, y = corners[row : row + 2, column : column + 2].mean(axis=(0, 1))
        courses.append(f"a map that is strongest near {_shown(axes.xaxis, x)} across and {_shown(axes.yaxis, y)} up")
    return ": ".join(filter(None, parts)) + (f" ({'; '.join(courses)})" if courses else "") + "."


def described(figure: Figure) -> str:
    """A drawing that is no chart gives its own description, as the figure's label."""
    if label := figure.get_label():
        return str(label)
    panels = [axes for axes in figure.axes if axes.axison and axes.get_label() != "<colorbar>"]
    if not panels:
        return "A diagram, with the labels: " + ", ".join(
            dict.fromkeys(_plain(text.get_text()) for axes in figure.axes for text in axes.texts)
        )
    texts = [_panel(axes, figure) for axes in panels[:MOST_PANELS]]
    opening = "A chart." if len(panels) == 1 else f"{len(panels)} charts."
    return " ".join([opening, *texts, *[f"And {len(panels) - MOST_PANELS} more."] * (len(panels) > MOST_PANELS)])
