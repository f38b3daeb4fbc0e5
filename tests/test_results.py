import numpy as np
import pandas as pd
import pytest

from vitalaxes.errors import InputError
from vitalaxes.results import Stamp, read_json, read_table, write_table, writing
from vitalaxes.seeds import derive_seed, generator


def test_text_stays_text_in_a_spreadsheet_and_comes_back_whole(tmp_path):
    table = pd.DataFrame(
        {"=site": ["=1+1", "@home", "-x", "'quoted", "NA", "a,b"], "value": [-1.5, 2, 3, 4, np.nan, -np.inf]}
    )
    stamp = Stamp("standin", "smoke", ("main (R-hat 1.2)", "other (3 divergences)"))
    write_table(table, tmp_path / "t.csv", stamp)
    assert not any(line.startswith(("=", "@", "-")) for line in (tmp_path / "t.csv").read_text().splitlines())
    read, read_stamp = read_table(tmp_path / "t.csv")
    assert read_stamp == stamp
    pd.testing.assert_frame_equal(read, table)


def test_a_result_carries_the_weakest_stamp_of_its_sources():
    combined = Stamp.combine([Stamp("field", "standard"), Stamp("standin", "thesis", ("main",))])
    assert combined == Stamp("standin", "standard", ("main",))
    assert len(combined.warnings()) == 2
    assert Stamp("field", "standard").warnings() == []


def test_a_failed_write_leaves_the_old_file_and_no_scraps(tmp_path):
    (tmp_path / "a.txt").write_text("old")
    with pytest.raises(RuntimeError), writing(tmp_path / "a.txt") as scratch:
        scratch.write_text("half")
        raise RuntimeError
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.txt", "old")]


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "run.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="newer than this release"):
        read_json(tmp_path / "run.json")


def test_seeds_differ_by_root_and_label_and_suit_stan():
    seeds = {derive_seed(root, *labels) for root in (1, 2) for labels in [("a", "b"), ("ab",), ("a", 1), ("a", "1")]}
    assert len(seeds) == 8
    assert max(seeds) < 2**31
    assert generator(1, "a").random() == generator(1, "a").random() != generator(1, "b").random()
