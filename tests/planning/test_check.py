import pytest
from examples import CASES
from printed import fitted_rows

from vitalaxes.errors import InputError
from vitalaxes.scaffold.init import write_study


def fitted(path):
    """What `check` prints of each rate: (rows, mean)."""
    return {rate: (int(rows), float(mean)) for rate, (rows, mean, _) in fitted_rows(path).items()}


RIGHT = {
    "blank-counts": {"fecundity": (800, 0.15)},
    "dead-as-size-zero": {"survival": (39, 0.9231)},
    "forward-survival": {"survival": (1600, 0.5), "establishment": (7, 0.5)},
    "init-forward-survival": {"survival": (39, 0.9231)},
    "last-row-blank": {"survival": (700, 0.8)},
    "missing-then-dead": {"survival": (900, 0.7978)},
    "plot-not-visited": {"survival": (33, 0.9091)},
    "plots-begin-and-end": {"survival": (1200, 0.8), "establishment": (7, 0.2)},
    "status-codes": {"survival": (39, 0.9231)},
    "tag-leading-zeros": {"survival": (39, 0.9231)},
    "tag-reused": {"survival": (39, 0.9231), "recruit_size": (9, 1.126)},
}


@pytest.mark.parametrize("case", RIGHT)
def test_the_given_study_and_the_one_that_init_writes_read_the_right_values(tmp_path, case):
    write_study(tmp_path / "own.yaml", data=next((CASES / case).glob("*.csv")))
    for path in (CASES / case).glob("*.yaml"):
        assert fitted(path).items() >= RIGHT[case].items()
    # Its own study sets the recruits against the grown individuals alone, and so has more for each.
    own = fitted(tmp_path / "own.yaml")
    for rate, (rows, mean) in RIGHT[case].items():
        assert own[rate][0] == rows
        assert own[rate][1] >= mean if rate == "establishment" else own[rate][1] == mean


def test_the_word_dead_is_no_size_and_a_filter_keeps_its_recruits():
    assert fitted(CASES / "dead-as-size-zero" / "s.yaml")["growth"] == (36, 14.35)
    assert fitted(CASES / "filter-drops-recruits" / "study.yaml")["establishment"] == (7, 0.2)


def test_ordinary_names_are_mapped_and_the_lost_are_asked_about(tmp_path):
    for name in ("ht", "trackid", "c"):
        said = write_study(tmp_path / f"{name}.yaml", data=CASES / "ordinary-names" / f"{name}.csv")
    assert [fitted(tmp_path / f"{name}.yaml")["survival"] for name in ("ht", "trackid")] == [(70, 0.8)] * 2
    assert any(line.startswith("  alive: census_status (") for line in said)
    with pytest.raises(InputError, match=r"c.yaml: data.tables.records.absent: TODO: 23 individuals .* dead if"):
        fitted(tmp_path / "c.yaml")
