"""Each way of saving a file gives the numbers of the clean one, or a message."""

import gzip

import numpy as np
import pandas as pd
import pytest
import rdata
from hypothesis import given
from hypothesis import strategies as st

from vitalaxes.errors import InputError
from vitalaxes.io.cells import to_number
from vitalaxes.records.stacks import read_table
from vitalaxes.records.table import read_records
from vitalaxes.spec.data import Table

CLEAN = "year,site,leaf_length,alive\n2001,Pré,1.5,1\n2001,Lac,1200.25,0\n2002,Pré,,1\n"
FRAME = pd.DataFrame(
    {
        "year": [2001, 2001, 2002],
        "site": ["Pré", "Lac", "Pré"],
        "leaf_length": [1.5, 1200.25, np.nan],
        "alive": [True, False, True],
    }
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def is_clean(records):
    np.testing.assert_array_equal(records.numbers("leaf_length"), [1.5, 1200.25, np.nan])
    assert records.numbers("alive").tolist() == [1, 0, 1]
    assert records.where("site == 'Pré'").numbers("year").tolist() == [2001, 2002]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        pytest.param(gzip.compress(CLEAN.encode()), id="gzip"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("Pré", "\u00a0Pré "),
        CLEAN.replace(",", "\t"),
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("1200", "1.200"),
        CLEAN.replace("1200.25", '"1,200.25"'),
        CLEAN.replace("1.5", '"1,5"').replace("1200.25", '"1 200,25"'),
        "Census of the meadow\n\n" + CLEAN,
        "Census, 2001,,\n,,,\n" + CLEAN.replace("\n2002", "\n,,,\n\n2002"),
        CLEAN.replace("year,site,leaf_length", " YEAR ,Site,Leaf Length"),
        *(
            CLEAN.replace(",1\n", f",{yes}\n").replace(",0\n", f",{no}\n")
            for yes, no in [("Yes", "no"), ("TRUE", "FALSE"), ("alive", "Dead")]
        ),
        *(CLEAN.replace(",,", f",{mark},") for mark in ("NA", "n/a", ".", "-", "-9999", "#N/A", " ", "Missing")),
    ],
)
def test_text_files(tmp_path, content):
    (tmp_path / "f.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    is_clean(read_records(tmp_path / "f.csv"))


def test_workbooks_and_r_files(tmp_path):
    with pd.ExcelWriter(tmp_path / "f.xlsx") as book:
        FRAME.to_excel(book, sheet_name="census", startrow=2, index=False)
        FRAME[:1].to_excel(book, sheet_name="plots", index=False)
    frame = FRAME.astype({"site": object})
    rdata.write_rds(tmp_path / "f.rds", frame)
    rdata.write_rda(tmp_path / "f.RData", {"census": frame, "plots": frame[:1]})
    is_clean(read_records(tmp_path / "f.rds"))
    for name in ("f.xlsx", "f.RData"):
        is_clean(read_records(tmp_path / name, Table(sheet="census")))
        with pytest.raises(InputError, match="set 'sheet' to one of: census, plots"):
            read_records(tmp_path / name)
    assert read_records(tmp_path / "f.xlsx", Table(sheet="census")).rows.index.tolist() == [4, 5, 6]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("f.csv", b"year;x\n1;1,200\n", "line 2, column 'x': '1,200' is not a number for certain: set 'decimal'"),
        ("f.csv", b"year;x\n1;1,5\n2;2.5\n", "line 2, column 'x': '1,5' is not a number for certain"),
        ("f.csv", b"Title\nyear,x\n1,2\n\n2,3 cm\n", "line 5, column 'x': '3 cm' is not a number"),
        ("f.csv", b"year,X ,x_\n1,2,3\n", "could be the column"),
        ("f.csv", b'year,x\n1,"2\n', "not valid CSV"),
        ("f.csv", b"", "expected column names"),
        ("f.csv", b"year,x\n", "no rows"),
        pytest.param("f.gz", gzip.compress(CLEAN.encode())[:40], "cut short", id="gzip cut short"),
        ("f.xlsx", b"PK\x03\x04 broken", "cannot be read as a workbook"),
        ("f.rds", b"not R", "cannot be read as R data"),
    ],
)
def test_what_is_ambiguous_or_broken_is_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_records(tmp_path / name).numbers("x")


def test_a_wrongly_guessed_code_page_cannot_drop_rows_silently(tmp_path):
    (tmp_path / "f.csv").write_bytes(CLEAN.replace("Pré", "Muş").encode("cp1254"))  # not one that is detected
    with pytest.raises(InputError, match="set 'encoding'"):
        read_records(tmp_path / "f.csv").where("site == 'Muş'")
    assert len(read_records(tmp_path / "f.csv", Table(encoding="cp1254")).where("site == 'Muş'").rows) == 2


@pytest.mark.parametrize("limit", ["content.MOST_BYTES", "sheets.MOST_ROWS", "sheets.MOST_COLUMNS"])
def test_limits(tmp_path, monkeypatch, limit):
    (tmp_path / "f.csv").write_text(CLEAN)
    monkeypatch.setattr(f"vitalaxes.io.{limit}", 3)
    with pytest.raises(InputError, match="limit"):
        read_records(tmp_path / "f.csv")


@given(st.integers(-(10**9), 10**9), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers(cents, marks):
    assert to_number(f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks)), marks[1]) == cents / 100


def test_a_treatment_called_none_is_not_missing(tmp_path):
    (tmp_path / "f.csv").write_text("year,treatment\n1,none\n2,burnt\n3,NA\n")
    assert read_records(tmp_path / "f.csv").where("treatment != 'burnt'").numbers("year").tolist() == [1]


@pytest.mark.parametrize(
    "text",
    [
        "year tag x\n" + "".join(f"{2000 + i} {i} {i},5\n" for i in range(9)),
        '"year" "site" "x"\n' + "".join(f'"{i}" 2001 "Old field, east" {i}.5\n' for i in range(9)),
        "year,x,note\n" + "".join(f"2001,{i}.5,grazed; small\n" for i in range(9)),
        "year;x\n" + "".join(f"2001;{i},5\n" for i in range(9)) + "Counted by A and B\nField book two\n",
    ],
)
def test_a_mark_inside_the_cells_is_not_taken_for_the_delimiter(tmp_path, text):
    (tmp_path / "f.txt").write_text(text)
    assert read_records(tmp_path / "f.txt").numbers("x").tolist() == [i + 0.5 for i in range(9)]


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("Třeboň", "cp1250"),
        ("Großglockner", "cp1252"),
        ("Forêt de Bercé", "mac_roman"),
        ("Дубрава", "cp1251"),
        ("北海道の森林調査区", "cp932"),
    ],
)
def test_the_usual_code_pages_are_detected(tmp_path, name, codec):
    (tmp_path / "f.csv").write_bytes(("year,site\n" + f"2001,{name}\n" * 20).encode(codec))
    assert set(read_records(tmp_path / "f.csv").labels("site")) == {name}


def test_files_of_two_encodings_cannot_split_a_plot_in_two(tmp_path):
    for year, codec in ((2001, "cp1254"), (2002, "utf-8")):
        (tmp_path / f"{year}.csv").write_bytes(("plot,tag\n" + "Muş,1\n" * 9).encode(codec))
    files = {year: str(tmp_path / f"{year}.csv") for year in (2001, 2002)}
    with pytest.raises(InputError, match=r"2002\.csv has 'Muş'; set 'encoding'"):
        read_table(files, Table())
    assert set(read_table(files, Table(encoding="cp1254")).labels("plot")) == {"Muş"}
