import pytest
from examples import ANNUAL, study

from vitalaxes import api


def test_shifting_the_axis_shifts_an_annuals_log_growth_by_its_loading():
    axis = {"year_effects": {"structure": "factor", "axes": {"quality": {"rates": ["offspring"]}}}}
    spec = study(ANNUAL, axis, {"given": {"offspring.loading.quality": 0.3}, "analyses": {"axis_shift": {}}})
    rows = api.project(spec, analysis="axis_shift")["axis_shift"].query("part == 'mean'")
    assert rows["change_median"].tolist() == pytest.approx(0.3 * rows["value"])
