"""The job that draws one figure."""

from collections.abc import Callable
from typing import Annotated, Any

import matplotlib as mpl
from matplotlib.figure import Figure

from vitalaxes.jobs.deferred import LOADED
from vitalaxes.jobs.inputs import Inputs, Results
from vitalaxes.plotting import style
from vitalaxes.results import Stamp
from vitalaxes.verdicts import alarms


def draw_figure(
    inputs: Inputs, draw: Annotated[Callable[..., Figure], LOADED], tables: list[str], options: dict[str, Any]
) -> Results:
    stamp = Stamp.combine(inputs.stamped_tables[name][1] for name in tables)
    with mpl.rc_context(style.STYLE):
        figure = style.drawn(draw, {name: inputs.tables[name] for name in tables}, options)
        style.save(figure, inputs.job.makes, stamp, [alarm.check for alarm in alarms(inputs.tables)])
    return {}
