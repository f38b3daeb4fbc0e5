"""Axes that keep the model's scale, and are marked in the reader's units."""

from typing import Any

import numpy as np
from matplotlib.axis import Axis, YAxis
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator

from vitalaxes.units import SizeUnits
from vitalaxes.wording import number

LOGS = SizeUnits(scale="log")
NEARLY_LINEAR, CLOSEST = 4, 0.13  # the ratio of an axis's ends; the share of it between two marks


class _RoundValues(Locator):
    def __init__(self, units: SizeUnits, most: int = 5) -> None:
        self.units, self.most = units, most

    def __call__(self) -> Any:
        assert self.axis is not None
        return self.tick_values(*sorted(self.axis.get_view_interval()))

    def tick_values(self, vmin: float, vmax: float) -> Any:
        lower, upper = np.clip(self.units.measured(np.array([vmin, vmax])), 0, 1e100)
        if upper <= NEARLY_LINEAR * lower or upper == 0:
            values = np.asarray(MaxNLocator(self.most, steps=[1, 2, 5, 10]).tick_values(lower, upper))
            return self.units.modelled(values[(values >= lower) & (values <= upper)])
        decades = 10.0 ** np.arange(np.floor(np.log10(upper)), np.log10(max(lower, 1e-100)) - 1, -1)
        marks: list[float] = []
        for value in np.concatenate(
            [[0] * (self.units.scale == "sqrt"), decades, 5 * decades, 2 * decades, 1.5 * decades]
        ):
            at = self.units.modelled(value)
            if vmin <= at <= vmax and all(abs(at - mark) > CLOSEST * (vmax - vmin) for mark in marks):
                marks.append(at)
        return sorted(marks)


def _marked(size: float) -> str:
    """A mark's round value has all its digits, and a value between marks has three."""
    return f"{size:,.6g}" if size < 1e6 and np.isclose(size, float(f"{size:.5g}"), rtol=1e-10, atol=0) else number(size)


def size_axis(axis: Axis, units: SizeUnits, label: str | None = None) -> None:
    axis.set_label_text(units.label if label is None else label)
    if units.scale != "linear":
        axis.set_major_locator(_RoundValues(units))
        axis.set_major_formatter(FuncFormatter(lambda size, _: _marked(units.measured(size))))


def growth_axis(axis: Axis, label: str = "Growth a year") -> None:
    """For log growth, marked as a percentage."""
    axis.set_label_text(label)
    axis.set_major_locator(_RoundValues(LOGS, 8 if isinstance(axis, YAxis) else 6))
    axis.set_major_formatter(FuncFormatter(lambda log, _: f"{100 * round(np.expm1(log), 8):+z,g}%".replace("+0%", "0")))


def share_axis(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * round(share, 8):zg}%"))
