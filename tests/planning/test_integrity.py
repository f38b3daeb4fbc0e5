import os
from pathlib import Path

import h5py
import pandas as pd
import pytest

from vitalaxes.errors import InputError
from vitalaxes.inference.posterior import Fit
from vitalaxes.planning import integrity
from vitalaxes.planning.integrity import is_damaged
from vitalaxes.report.page import write_pages
from vitalaxes.results import Stamp, read_table, write_table

STORED = Path(__file__).parents[1] / "stored" / "version_1" / "main.nc"


def test_no_cut_or_changed_byte_of_a_table_goes_unseen(tmp_path):
    write_table(pd.DataFrame({"x": [1.5, 2.5]}), path := tmp_path / "t.csv", Stamp("field", "standard"))
    whole = path.read_bytes()
    assert not is_damaged(path)
    body = range(whole.index(b"\n") + 1, len(whole))
    for damaged in [*(whole[:end] for end in range(len(whole))), *(whole[:at] + b"~" + whole[at + 1 :] for at in body)]:
        path.write_bytes(damaged)
        assert is_damaged(path)
        with pytest.raises(InputError, match="cut short or changed"):
            read_table(path)


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps no time of the last change")
def test_a_whole_file_is_read_once_and_again_after_any_write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    read = []
    monkeypatch.setattr(integrity, "is_damaged", lambda path: read.append(path) or is_damaged(path))
    write_table(pd.DataFrame({"x": [1.5]}), path := Path("t.csv"), Stamp("field", "standard"))
    assert [list(integrity.set_aside_damaged(["t.csv"])) for _ in range(2)] == [[], []]
    assert read == [path]
    before = path.stat()
    while path.stat().st_ctime_ns == before.st_ctime_ns:
        path.write_bytes(path.read_bytes().replace(b"1.5", b"2.5"))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert len(list(integrity.set_aside_damaged(["t.csv"]))) == 1


def test_a_table_of_claims_that_was_changed_by_whole_lines_is_seen(tmp_path):
    write_pages([], tmp_path / "report.html", claims := tmp_path / "replication.csv")
    assert not is_damaged(claims)
    claims.write_text(claims.read_text() + "one,more\n")
    assert is_damaged(claims)


def test_a_changed_draw_in_a_fit_is_seen(tmp_path):
    fit = Fit.open(STORED)
    fit.save(path := tmp_path / "fit.nc")
    assert not is_damaged(path)
    with h5py.File(path) as file:
        block = file["posterior/survival.size"].id.get_chunk_info(0)
    content = bytearray(path.read_bytes())
    content[block.byte_offset + block.size // 2] ^= 1
    path.write_bytes(content)
    assert is_damaged(path)
    with pytest.raises(InputError, match="cannot be read as a fit"):
        Fit.open(path)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("name", ["t.csv", "t.nc"])
def test_a_full_disk_gives_a_clear_error_and_keeps_the_old_file(tmp_path, name):
    path = tmp_path / name
    path.write_text("old")
    (tmp_path / f".t.{os.getpid()}.part{path.suffix}").symlink_to("/dev/full")
    with pytest.raises(InputError, match=f"{name}: the disk or your quota is full"):
        Fit.open(STORED).save(path) if name == "t.nc" else write_table(
            pd.DataFrame({"x": [1]}), path, Stamp("field", "smoke")
        )
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, "old")]
