import numpy as np
import pytest
from examples import PERENNIAL, study
from hypothesis import given
from hypothesis import strategies as st

from vitalaxes.plotting import style
from vitalaxes.plotting.scales import growth_axis, size_axis
from vitalaxes.units import SizeUnits, size_units
from vitalaxes.wording import change, changes_words, parameter_words


@pytest.mark.parametrize(
    ("column", "keys", "expected"),
    [
        ("log(height)", {"size_label": "Log height (cm)"}, "height 7.39 cm"),
        ("log(height)", {"size_label": "Height (cm)"}, "height 7.39 cm"),
        ("log(leaf_area)", {}, "leaf area 7.39"),
        ("log10(mass)", {"size_label": "Mass (log g)"}, "mass 100"),
        ("sqrt(dbh)", {"size_label": "Square root of DBH (mm)"}, "DBH 4 mm"),
        ("log(height + 1)", {"size_label": "Log height (cm)"}, "log height 2 cm"),
        ("sqrt(area)", {"size_label": "Width (cm)"}, "area 4"),
        ("log(d + 1)", {"size_label": "Root collar (mm)"}, "root collar (mm), as modelled 2"),
        ("lnmass", {"size_label": "Log mass (kg)"}, "log mass 2 kg"),
        ("lnmass", {"size_label": "Log mass (kg)", "size_scale": "log"}, "mass 7.39 kg"),
        ("log(height)", {"size_label": "Log height", "size_scale": "linear"}, "log height 2"),
        ("log(height + 1)", {"size_label": "Height (cm)"}, "height (cm), as modelled 2"),
    ],
)
def test_a_modelled_size_of_two_is_shown_as_measured_only_where_that_is_certain(column, keys, expected):
    spec = study(PERENNIAL, keys, {"data": {"tables": {"plants": {"columns": {"size": column}}}}})
    assert size_units(spec).phrase(2.0) == expected


@given(st.sampled_from(["log", "log10", "sqrt"]), st.floats(-3, 6), st.floats(0.01, 8))
def test_every_mark_of_an_axis_stands_at_the_value_that_it_names(scale, lower, width):
    lower = abs(lower) if scale == "sqrt" else lower
    _, (axes,) = style.wrapped(1)
    axes.set(xlim=(lower, lower + width), ylim=(lower / 5, (lower + width) / 5))
    size_axis(axes.xaxis, SizeUnits("Height", scale))
    growth_axis(axes.yaxis)
    forward = {"log": np.log, "log10": np.log10, "sqrt": np.sqrt}[scale]
    for axis, place in ((axes.xaxis, forward), (axes.yaxis, lambda percent: np.log1p(percent / 100))):
        marks = {label.get_text(): at for label, at in zip(axis.get_ticklabels(), axis.get_ticklocs(), strict=True)}
        assert len(marks) >= 2
        named = [place(float(text.replace(",", "").rstrip("%"))) for text in marks]
        assert named == pytest.approx(list(marks.values()), abs=0.01 * width)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("quality.time_since_fire", "effect of time since fire on quality"),
        ("survival.loading.quality", "effect of quality on survival"),
        ("lamb_size.intercept", "baseline of lamb size"),
        ("growth.log_sd.size_2", "effect of size squared on the log SD of growth"),
        ("survival.plot_id_year_sd", "SD of survival by plot id year"),
        ("growth.size.year_sd", "SD between years of the effect of size on growth"),
        ("correlation.survival.growth", "correlation of survival and growth"),
        ("seed_mortality", "seed mortality"),
    ],
)
def test_parameters_are_named_in_words(name, expected):
    assert parameter_words(name) == expected


def test_a_place_with_a_full_stop_is_no_parameter_and_no_change_has_no_sign():
    assert changes_words("site St.Kilda 2, flood.chance 0.1") == "site St.Kilda 2, chance of flood 0.1"
    assert [change(np.log(rate)) for rate in (0.9999, 1.0001, 0.9, 1.1, 11.05)] == [
        "0.0%",
        "0.0%",
        "-10.0%",
        "+10.0%",
        "+1,005.0%",
    ]
