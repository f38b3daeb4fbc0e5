import numpy as np
import pytest
from examples import study

from vitalaxes.errors import InputError
from vitalaxes.records.fitted.observations import gather
from vitalaxes.records.loading import load_tables
from vitalaxes.records.table import read_records

CSV = """year,site,rain,height,alive
1999,north,1,2,1
1999,north,1,4,0

2001,north,3,NA,1
2001,north,3,8,1
2010,north,2,1,
2010,north,2,3,0
2010,south,7,0,1
"""
SPEC = {
    "data": {"tables": {"plants": {"file": "-", "columns": {"size": "log(height)"}, "where": "site == 'north'"}}},
    "rates": {"survival": {"family": "bernoulli", "response": "alive", "terms": ["size", "rain"]}},
}


def read(tmp_path, text):
    (tmp_path / "p.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    spec = study(SPEC)
    return gather(spec, load_tables(spec.data, {"plants": str(tmp_path / "p.csv")}))


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        "\ufeff" + CSV.replace("\n", "\r\n"),
        CSV.replace(",", " , ") + ",,,,\n",
        CSV.replace(",", ";"),
        CSV.replace(",", "\t").encode("utf-16"),
    ],
)
def test_rows_keep_their_years_and_are_all_accounted_for(tmp_path, text):
    census = read(tmp_path, text)
    survival = census.rates["survival"]
    assert census.years[survival.year].tolist() == [1999, 1999, 2001, 2010]
    assert census.covariates["rain"].tolist() == [1, 3, 2]
    np.testing.assert_allclose(np.exp(survival.size), [2, 4, 8, 3])
    assert dict(zip(census.row_counts["outcome"], census.row_counts["rows"], strict=True)) == {
        "fitted": 4,
        "left out: no alive": 1,
        "left out: no size": 1,
        "left out: not site == 'north'": 1,
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3,8,1", "3,8,2", "line 6, column 'alive': '2' must be 0 or 1"),
        ("3,8,1", "3,tall,1", "line 6, column 'height': 'tall' is not a number"),
        ("3,8,1", "3,0,1", "line 6, column 'height': '0' cannot be used to compute 'size'"),
        ("3,8,1", "4,8,1", "line 6, column 'rain': '4' differs from other rows of its year"),
        ("3,8,1", "3,8,5,1", "line 6: 6 values for 5 columns"),
        ("2001,north,3,8", ",north,3,8", "line 6, column 'year'"),
        ("north,3,", "north,,", "column 'rain' has no value for 2001"),
        ("alive", "alve", "no column 'alive'; did you mean 'alve'"),
        ("site", "rain", "line 1: the column 'rain' appears twice"),
        (",0\n", ",1\n", "column 'alive' never varies"),
        ("2010,north,2", "2001,north,3", "'survival' has 2 year"),
        ("north", "east", "no row is left"),
        (",", ":", "separated by commas"),
    ],
)
def test_bad_records_are_named_by_file_line_and_column(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"p.csv: .*{message}"):
        read(tmp_path, CSV.replace(old, new))


def test_accents_match_however_they_are_encoded(tmp_path):
    (tmp_path / "p.csv").write_text("year,site\n1,Pre\u0301\n2,Pr\u00e9\n3,Pre\n", encoding="utf-8")
    for site in ("Pre\u0301", "Pr\u00e9"):
        assert read_records(tmp_path / "p.csv").where(f"site == '{site}'").numbers("year").tolist() == [1, 2]
