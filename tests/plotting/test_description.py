import numpy as np
from PIL import Image

from vitalaxes.plotting import style
from vitalaxes.plotting.description import described
from vitalaxes.plotting.scales import growth_axis, size_axis
from vitalaxes.results import Stamp
from vitalaxes.units import SizeUnits


def test_a_line_is_told_by_its_ends_and_peak_in_the_units_of_the_axes(tmp_path):
    figure, (axes,) = style.wrapped(1)
    axes.plot(np.log([2, 10, 50]), np.log([0.8, 1.25, 1.0]), label="Burnt")
    style.reference(axes, y=0)
    size_axis(axes.xaxis, SizeUnits("Height (cm)", "log"))
    growth_axis(axes.yaxis, "Growth")
    style.save(figure, [tmp_path / "f.png"], Stamp("field", "standard"))
    with Image.open(tmp_path / "f.png") as picture:
        text = picture.info["Description"]
    assert text == "A chart. Growth against Height (cm) (Burnt: from -20% at 2 to 0 at 50, peaking at +25% at 10)."


def test_named_rows_are_told_by_their_lowest_and_highest():
    figure, (axes,) = style.wrapped(1)
    style.ranges(axes, range(3), dict.fromkeys(style.QUANTILES, np.array([0.2, 0.9, 0.1])), flat=True)
    style.name_rows(axes, ["Seeds", "Survival", "Germination"], xlabel="Elasticity")
    assert described(figure) == "A chart. Elasticity (lowest 0.1 for Germination, highest 0.9 for Survival)."
