"""Further files of the kinds in tests/cases/files, and inputs of any kind at all."""

import contextlib
import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
from examples import PERENNIAL, perennial_records, study
from hypothesis import given, settings
from hypothesis import strategies as st

from vitalaxes.climate.windows import gather_with_weather, lag_matrix
from vitalaxes.errors import InputError
from vitalaxes.io.matrix_files import in_one_order, read_matrices
from vitalaxes.planning.check import read_own_files
from vitalaxes.records.loading import prepare
from vitalaxes.records.marked.histories import read_histories
from vitalaxes.records.stacks import read_table
from vitalaxes.records.table import read_records
from vitalaxes.spec.base import read_yaml
from vitalaxes.spec.data import Table
from vitalaxes.spec.expression import evaluate, parse
from vitalaxes.spec.integrated import Histories
from vitalaxes.spec.weather import Window

ROWS = "2001,a,1.5\n2001,b,2.5\n2002,a,4\n2002,b,8\n"
HEAD = "year,plot,mass\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("habits")

    def prepared(content, name="f.csv", **keys):
        if isinstance(content, list):
            book = openpyxl.Workbook()
            for row in content:
                book.active.append(row)
            book.save(path := folder / "f.xlsx")
        else:
            (path := folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return prepare(read_records(path, Table(**keys)), Table(**keys))

    return prepared


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (HEAD + ROWS + ",Total,16\n", "as a total"),
        (HEAD + ROWS + "Mean,,4\nSD,,2.9\nn,,4\n\nWeighed wet, by hand\n", "as a footnote"),
        (
            HEAD + ROWS.replace("2002,a", "2001,Subtotal,4\n2002,a") + "2002,Subtotal,12\n,Grand total,16\n",
            "line 4, 7, 8",
        ),
        (HEAD + ROWS + "* weighed wet,,\n", "as a footnote"),
        (HEAD + ",,(g)\n" + ROWS, "a row of units"),
        (HEAD + "yyyy,-,kg\n" + ROWS, "a row of units"),
        ("Meadow, north side, 2001\n" + HEAD + ROWS, "above the header"),
        ("# made by hand, in haste, alas\n" + HEAD + ROWS, "above the header"),
        (HEAD + ROWS.replace("2002,a", HEAD + "2002,a"), "the header again"),
        (HEAD + ROWS.replace("2001", "2001-02").replace("2002,", "2002/2003,"), "spans"),
        (HEAD + ROWS.replace("2001", "2-Jan").replace("2002", "3-Feb"), "spans"),
        (HEAD + ROWS.replace("2001", "37057").replace("2002", "37420"), "dates"),
        (HEAD + ROWS.replace("2001", "15/06/2001").replace("2002", "13/06/2002"), "dates"),
        (HEAD + ROWS.replace("2001", "20010615").replace("2002", "20020613"), "dates"),
    ],
)
def test_what_is_not_data_is_passed_over_and_years_are_read_with_a_note(read, content, note):
    for saved in (
        content,
        [
            [float(own) if own.replace(".", "").isdigit() else own for own in line.split(",")]
            for line in content.splitlines()
        ],
    ):
        if isinstance(saved, list) and "by hand" in content:
            continue  # a workbook would not have cut that sentence at its comma
        records = read(saved)
        assert [*records.numbers("year"), *records.numbers("mass")] == [2001, 2001, 2002, 2002, 1.5, 2.5, 4, 8]
        assert note in " ".join(records.notes)


def test_levels_that_only_sound_like_summaries_stay(read):
    records = read(HEAD + "2001,total,3\n2001,N,5\n2001,b,1\n2002,b,9\n2002,c,2\n2002,d,7\n2002,total,4\n2002,SD,6\n")
    assert (len(records.rows), *records.notes) == (8, "line 2, 8 is labelled like a total, and is read as a record")


def test_two_digit_years_run_over_the_century_and_typed_spans_are_not_one_year(read):
    assert read("year,x\n98,1\n99,2\n00,3\n01,4\n").numbers("year").tolist() == [1998, 1999, 2000, 2001]
    mangled = [["year", "x"], *([datetime.date(2019, month, month + 1), 1] for month in (4, 5, 6))]
    assert read(mangled).numbers("year").tolist() == [2004, 2005, 2006]


@pytest.mark.parametrize(
    "header", [",2015,,2016,\ntag,height,stems,height,stems\n", "tag,height,,stems,\n,2015,2016,2015,2016\n"]
)
def test_a_header_of_two_rows_is_joined(tmp_path, header):
    (tmp_path / "f.csv").write_text(header + "1,5,6,7,8\n2,5,6,7,8\n")
    assert sorted(read_records(tmp_path / "f.csv").rows) == [
        "height 2015",
        "height 2016",
        "stems 2015",
        "stems 2016",
        "tag",
    ]


WIDE = {"layout": "wide", "id": "tag", "absent": "dead", "wide": {"height": "height {year}"}}


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (HEAD + ROWS.replace("2.5", "no"), {"columns": {"size": "mass"}}, "'no' is a word among measurements"),
        ([["year", "mass"], [2001, 2.5], [2001, True]], {"columns": {"size": "mass"}}, "'TRUE' is a word among"),
        (
            HEAD + ROWS.replace("2001,b", "2001,ditto"),
            {"where": "plot == 'a'"},
            "line 3, column 'plot': 'ditto' is a ditto",
        ),
        ("plot,mass\na,1\nb,2\n", {}, "no column 'year'.*columns: {year: 1}"),
        (HEAD + ROWS + "2003\n", {}, "line 6: 1 values for 3 columns"),
        (HEAD + "2001,a,1\nbroken off\n2002,a,2\n", {}, "line 3: 1 values"),
        ("tag,height 2015,Height_2015\n1,2,3\n", WIDE, "both 'height 2015' and 'Height_2015'"),
    ],
)
def test_what_cannot_be_settled_is_named(read, content, keys, message):
    with pytest.raises(InputError, match=message):
        read(content, **keys)


def test_a_fate_is_no_count_and_a_yes_is_no_trace(read):
    records = read("year,flowered,survived\n2001,1,1\n2001,dead,dead\n2001,0,alive\n")
    np.testing.assert_array_equal(
        [records.numbers("flowered"), records.numbers("survived")], [[1, np.nan, 0], [1, 0, 1]]
    )
    weather = read(
        "year,month,rain\n2001,1,T\n2001,2,12.5*\n2001,3,3 E\n2001,4,-99\n2001,5,M\n2001,6,999.9\n", weather=True
    )
    np.testing.assert_array_equal(weather.numbers("rain"), [0, 12.5, 3, np.nan, np.nan, np.nan])


@pytest.mark.parametrize(
    ("codec", "text"),
    [
        ("cp1252", "Ås Müller Peñón 5°C"),
        ("mac_roman", "Zürich Genève"),
        ("cp1251", "Москва Казань Новгород Пермь Тверь"),
    ],
)
def test_a_code_page_is_judged_by_its_accented_words(read, codec, text):
    assert read(("year,site\n" + "2001,plain\n" * 50 + f"2002,{text}\n").encode(codec)).labels("site")[-1] == text


@pytest.mark.parametrize("form", ["{y}-{m:02}", "{y}{m:02}", "{m}/{y}", "{name} {y}", "{y}-{m:02}-15"])
def test_year_and_month_in_one_column(read, form):
    rows = [
        f"{form.format(y=y, m=m, name=name)},{y - 2000 + m / 10}\n"
        for y in (2001, 2002)
        for m, name in ((1, "Jan"), (2, "Feb"))
    ]
    window = Window(table="w", value="rain", length=2, date="when", centre=False)
    lags, _ = lag_matrix(window, read("when,rain\n" + "".join(rows), daily=True), np.array([2001, 2002]))
    assert lags.tolist() == [[1.1, 1.2], [2.1, 2.2]]


def test_daymet_has_no_last_day_in_a_leap_year(read):
    rows = "".join(f"{year},{day},{day}\n" for year in (2003, 2004) for day in range(1, 366))
    records = read("Latitude: 43.1  Longitude: -85.3\nTile: 12108\nyear,yday,prcp (mm/day)\n" + rows, daily=True)
    window = Window(table="w", value="prcp_mm_day", first=12, length=1, date="yday", centre=False)
    assert lag_matrix(window, records, np.array([2003, 2004]))[0].ravel().tolist() == [350, 350.5]


def test_impossible_weather_and_an_unused_frequency_are_named(tmp_path):
    perennial_records(years=8, plants=20).assign(freq=np.arange(160) % 3 + 1).to_csv(
        tmp_path / "plants.csv", index=False
    )
    pd.DataFrame({"year": range(2000, 2008), "month": 1, "tmax": [5, 6, 4, 7, -88, 5.5, 3, 6.5]}).to_csv(
        tmp_path / "w.csv", index=False
    )
    tables = {key: {"file": str(tmp_path / f"{key}.csv")} for key in ("plants", "w")}
    layer = {"data": {"tables": tables}, "windows": {"cold": {"table": "w", "value": "tmax", "length": 1}}}
    spec = study(PERENNIAL, layer, {"year_effects": {"axes": {"quality": {"drivers": ["cold"]}}}})
    doubts = {doubt.check: doubt.message for doubt in gather_with_weather(spec, read_own_files(spec)).doubts}
    assert "line 6, column 'tmax': -88 is far beyond" in doubts["weather_value"]
    assert "'freq' that is not used" in doubts["frequency"]


def test_a_file_for_each_year_is_stacked_by_name_and_a_fault_names_its_file(tmp_path):
    texts = {2001: "plot,mass\na,1.5\nb,2.5\n", 2002: "Mass;Plot;note\n4;a;\n8;b;wet\n"}
    for year, text in texts.items():
        (tmp_path / f"census {year}.csv").write_text(text)
    spec = study(PERENNIAL, {"data": {"tables": {"plants": {"file": str(tmp_path / "census {year}.csv")}}}})
    records = read_own_files(spec)["plants"]
    assert [*records.numbers("year"), *records.numbers("mass")] == [2001, 2001, 2002, 2002, 1.5, 2.5, 4, 8]
    with pytest.raises(InputError, match=r"census 2002\.csv: line 3, column 'note'"):
        records.numbers("note")
    (tmp_path / "odd.csv").write_text(HEAD + ROWS)
    with pytest.raises(InputError, match="line 4, column 'year': '2002' is not the 2001 in its name"):
        read_table({2001: str(tmp_path / "odd.csv")}, Table())


def test_histories_as_mark_and_rmark_keep_them(read):
    years, inp = np.arange(2001, 2005), "/* two\nlines */ 1100 3 0;\n0110 0 -2; /* died */\n"
    animals = read_histories(
        read(inp, "f.inp", undated=True), Histories(table="h", groups={"column_2": 0, "column_3": 1}), years
    )
    assert [animals.numbers.tolist(), animals.ages.tolist()] == [[3, 0, 0, -2], [0, 0, 1, 1]]
    rmark = read_histories(read("ch,freq,age\n0110,2,1\n1.01,5,0\n", undated=True), Histories(table="h"), years)
    np.testing.assert_array_equal(rmark.sighted, [[0, 1, 1, 0], [1, np.nan, 0, 1]])
    for content, message in (
        (inp, "several numbers after each"),
        ("ch,age\n110,1\n1001,1\n", "dropped the first zeros"),
    ):
        with pytest.raises(InputError, match=message):
            read_histories(read(content, undated=True), Histories(table="h"), years)


def test_matrices_in_an_r_list_and_labels_that_do_not_match(tmp_path):
    years = {"wet": np.array([[0, 1.6], [0.5, 0.4]]), "dry": np.array([[0, 0.7], [0.3, 0.5]])}
    rdata.write_rda(tmp_path / "m.RData", {"years": years})
    assert in_one_order(read_matrices(tmp_path / "m.RData"))[0].tolist() == [own.tolist() for own in years.values()]
    assert read_matrices(tmp_path / "m.RData#years.dry")[0].to_numpy().tolist() == years["dry"].tolist()
    rdata.write_rda(tmp_path / "m.RData", {"plant": {"matU": years["wet"], "matF": years["dry"]}})
    with pytest.raises(InputError, match="choose with --sheet"):
        read_matrices(tmp_path / "m.RData")
    (tmp_path / "m.csv").write_text(",young,old\nold,0.5,0.4\njuvenile,0,1.6\n")
    with pytest.raises(InputError, match="in another order"):
        read_matrices(tmp_path / "m.csv")
    np.savetxt(tmp_path / "m.csv", np.eye(501), "%d", ",")
    with pytest.raises(InputError, match="501 stages; the limit is 500"):
        read_matrices(tmp_path / "m.csv")


@pytest.mark.parametrize(
    "text",
    ["a: &a [*a]", "".join(f"k{i}: &k{i} [{f'*k{i - 1},' * 9 if i else 1}]\n" for i in range(12)), "a: 2001-13-01"],
)
def test_yaml_that_would_never_end_or_cannot_be_read_is_refused(tmp_path, text):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(InputError, match=r"s\.yaml"):
        read_yaml(tmp_path / "s.yaml")


def test_long_expressions_have_their_value_and_doubling_ones_are_refused():
    assert evaluate(parse("+".join(["x"] * 900)), {"x": 2.0}) == 1800
    assert evaluate(parse(f"x in {list(range(300))}"), {"x": 299.0}) == 1
    for text in ("if(" * 40 + "x" + ",1,0)" * 40, "-" * 500 + "x", "0<(" * 30 + "x" + ")<1" * 30):
        with pytest.raises(ValueError, match=r"at most|cannot read"):
            parse(text)


PIECES = st.sampled_from(
    [*"0123456789,;\t \n\r\"'.-#/*e", "year", "Total", "NA", "2001", "é", "\0", "sep=", "dead", "Jan"]
)


@settings(max_examples=300)
@given(
    st.lists(PIECES, max_size=60).map("".join).map(str.encode) | st.binary(max_size=60),
    st.sampled_from(["", HEAD, "PK\x03\x04", "X\n"]),
)
def test_any_file_gives_a_result_or_an_input_error(read, tmp_path_factory, content, start):
    for name in ("f.csv", "f.inp", "f.rds"):
        with contextlib.suppress(InputError):
            records = read(start.encode() + content, name, weather=True)
            records.numbers(str(records.rows.columns[-1]))
    (path := tmp_path_factory.getbasetemp() / "any.csv").write_bytes(content)
    with contextlib.suppress(InputError):
        assert np.isfinite(in_one_order(read_matrices(path))[0]).all()


@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from([*"x1.e+-*/^()[],<=!'\" \\\0", "if", "not ", " in ", " and ", "log", "9" * 400]), max_size=25
    ).map("".join)
)
def test_any_text_is_an_expression_or_a_value_error(text):
    with contextlib.suppress(ValueError):
        assert parse(text).parts >= 1


@pytest.mark.parametrize(
    "content",
    [
        ",young,old,Total\nyoung,0.1,2,2.1\nold,0.5,0.8,1.3\nTotal,0.6,2.8,3.4\n",
        ",young,old\nyoung,0.1,2\nold,0.5,0.8\nSum,0.6,2.8\n",
        ",young,old,remark\nyoung,0.1,2,checked\nold,0.5,0.8,\n",
        "young,old,stage\n0.1,2,young\n0.5,0.8,old\n",
    ],
)
def test_the_margins_of_a_matrix_are_not_stages(tmp_path, content):
    (tmp_path / "m.csv").write_text(content)
    (matrix,) = read_matrices(tmp_path / "m.csv")
    assert list(matrix) == ["young", "old"]
    assert matrix.to_numpy().tolist() == [[0.1, 2], [0.5, 0.8]]
    assert bool(matrix.attrs["notes"]) == ("stage" not in content)


def test_a_bad_first_day_is_not_taken_for_the_header(read):
    records = read("when,rain\n2001-01-01,oops\n2001-01-02,3\n2001-01-03,4\n2001-01-04,5\n", daily=True)
    with pytest.raises(InputError, match="line 2"):
        records.numbers("rain")


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_an_error_cell_is_no_blank_in_other_workbooks(kind):
    file = Path(__file__).parent / "workbooks" / f"errors.{kind}"
    np.testing.assert_equal(read_records(file, Table(sheet="sound")).numbers("mass"), [1.5, np.nan, 2.5])
    with pytest.raises(InputError, match="line 3, column 'mass': '#DIV/0!'"):
        read_records(file, Table(sheet="broken")).numbers("mass")


def test_a_sheet_of_notes_need_not_be_told_from_the_records(tmp_path):
    with pd.ExcelWriter(tmp_path / "f.xlsx") as book:
        pd.DataFrame({"column": ["mass"], "meaning": ["grams"]}).to_excel(book, sheet_name="Read me", index=False)
        pd.DataFrame({"year": [2001, 2002], "mass": [1.5, 2]}).to_excel(book, sheet_name="Census", index=False)
    records = read_records(tmp_path / "f.xlsx")
    assert records.numbers("mass").tolist() == [1.5, 2]
    assert records.notes == ("the sheet 'Read me' is passed over",)


def test_a_misspelt_census_raises_an_alarm(read):
    records = read("tag,height 2015,height 2016,heigth 2017\n1,2,3,4\n2,3,4,5\n", **WIDE)
    (doubt,) = [doubt for doubt in records.doubts if doubt.check == "column_name"]
    assert doubt.verdict == "alarm"
    assert "'heigth 2017' is nearly named" in doubt.message
