from vitalaxes.plotting import style
from vitalaxes.plotting.style import panels, save
from vitalaxes.results import Stamp


def test_a_figure_carries_its_stamp(tmp_path):
    figure, _ = panels(1, 1)
    save(figure, [tmp_path / "f.png"], Stamp("standin", "standard"))
    assert figure.get_suptitle().startswith("STAND-IN DATA")


def test_no_group_is_left_out_when_the_colours_run_out():
    levels = range(2 * len(style.PALETTE))
    assert [level for _, level in style.coloured(levels)] == list(levels)
    assert [level for level, _, _ in style.dodged(levels)] == list(levels)
