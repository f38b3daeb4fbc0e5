import numpy as np
import pandas as pd
import pytest

from vitalaxes.errors import InputError
from vitalaxes.records.loading import prepare
from vitalaxes.records.table import read_records
from vitalaxes.spec.data import Table

# a dies; b is missed and then found; c is lost; d is a recruit. There was no census in 2004.
YEARLY = """year,plot,tag,status,height
2001,n,a,alive,1
2002,n,a,dead,0
2001,n,b,alive,2
2003,n,b,alive,4
2005,n,b,alive,8
2001,s,c,alive,3
2002,s,d,alive,5
2003,s,d,alive,6
"""
WIDE = "plot,tag,H 2001,H 2002,H 2003,H 2005\nn,a,1,dead,,\nn,b,2,,4,8\ns,c,3,,,\ns,d,,5,6,\n"
KEYS = {"layout": "yearly", "id": ["plot", "tag"], "alive": "status", "columns": {"size": "log(height)"}}
NAN = np.nan
EXPECTED = [  # tag, year, height, survived, next height, recruit
    ["a", 2001, 1, 0, NAN, 0],
    ["b", 2001, 2, 1, NAN, 0],
    ["b", 2003, 4, NAN, NAN, 0],
    ["b", 2005, 8, NAN, NAN, 0],
    ["c", 2001, 3, NAN, NAN, 0],
    ["d", 2001, NAN, NAN, 5, 1],
    ["d", 2002, 5, 1, 6, 0],
    ["d", 2003, 6, NAN, NAN, 0],
]


def transitions(folder, text, **keys):
    (folder / "f.csv").write_text(text)
    records = prepare(read_records(folder / "f.csv"), Table.model_validate(KEYS | keys))
    table = pd.DataFrame({key: records.numbers(key) for key in ("year", "size", "survived", "next_size", "recruit")})
    table[["size", "next_size"]] = np.exp(table[["size", "next_size"]])
    return table.set_index(records.labels("tag")).rename_axis("tag").sort_values(["tag", "year"])


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (YEARLY, {}),
        ("\n".join([YEARLY.splitlines()[0], *YEARLY.splitlines()[:0:-1]]), {}),
        (YEARLY + "2002,n,b,,\n", {}),
        (WIDE, {"layout": "wide", "wide": {"height": "h {year}"}, "alive": "height"}),
        (WIDE.replace("3,,", "3,missing,"), {"layout": "wide", "wide": {"height": "h {year}"}, "alive": "height"}),
        (WIDE.replace("dead", "0"), {"layout": "wide", "wide": {"height": "h {year}"}, "alive": "height"}),
    ],
)
def test_each_layout_gives_the_transitions_worked_out_by_hand(tmp_path, text, keys):
    table = transitions(tmp_path, text, **keys)
    assert table.index.tolist() == [row[0] for row in EXPECTED]
    np.testing.assert_allclose(table, [row[1:] for row in EXPECTED])


def test_absence_is_death_only_if_the_study_says_so_and_the_site_was_visited(tmp_path):
    table = transitions(tmp_path, YEARLY, absent="dead")
    np.testing.assert_array_equal(table["survived"], [0, 1, NAN, NAN, 0, NAN, 1, NAN])
    unvisited = YEARLY.replace("2002,s,d,alive,5\n", "")
    assert transitions(tmp_path, unvisited, absent="dead", site="plot").loc[["c", "d"], "survived"].isna().all()


def test_a_filter_on_size_does_not_turn_growth_into_death(tmp_path):
    table = transitions(tmp_path, YEARLY, absent="dead", where="height < 5.5")
    np.testing.assert_allclose(table.loc["d", ["survived", "next_size", "recruit"]], [[NAN, 5, 1], [1, 6, 0]])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("2001,n,a,alive,7", "line 10, column 'tag': 'a' is also on line 2"),
        ("2003,n,a,alive,7", "line 10, column 'tag': 'a' is alive after being dead in 2002"),
        ("2001,n,e,alive,0", "line 10, column 'height': '0' cannot be used to compute 'size'"),
        ("2001,n,e,grazed,1", "line 10, column 'status': 'grazed' is not a known fate.*codes"),
        ("2001,n,,alive,1", "line 10, column 'tag': a blank cannot name"),
    ],
)
def test_faults_are_named_by_line_and_column(tmp_path, line, message):
    with pytest.raises(InputError, match=f"f.csv: {message}"):
        transitions(tmp_path, YEARLY + line)


def test_a_fault_in_a_wide_file_names_the_column_of_its_year(tmp_path):
    with pytest.raises(InputError, match="line 5, column 'h 2003': 'tall' is not a number"):
        transitions(tmp_path, WIDE.replace("5,6", "5,tall"), layout="wide", wide={"height": "h {year}"}, alive="height")
