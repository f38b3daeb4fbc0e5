from vitalaxes.plotting.style import panels, save
from vitalaxes.results import Stamp


def test_a_figure_carries_its_stamp(tmp_path):
    figure, _ = panels(1, 1)
    save(figure, [tmp_path / "f.png"], Stamp("standin", "standard"))
    assert figure.get_suptitle().startswith("STAND-IN DATA")
