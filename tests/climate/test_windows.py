import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vitalaxes.climate.windows import lag_matrix
from vitalaxes.errors import InputError
from vitalaxes.records.dates import read_dates
from vitalaxes.records.table import Records
from vitalaxes.spec.weather import Window

YEARS = np.array([2000, 2001, 2003])
# Each value spells its own date.
MONTHLY = pd.DataFrame(
    [{"year": y, "month": m, "rain": 100.0 * y + m} for y in range(1999, 2005) for m in range(1, 13)]
)
DAYS = pd.date_range("1999-01-01", "2004-12-31")
DAILY = pd.DataFrame({"date": DAYS.strftime("%Y-%m-%d"), "rain": DAYS.day_of_year.astype(float)})


def lags(rows, **window):
    window = Window(**{"table": "weather", "value": "rain", "centre": False, "length": 4, "first": 12} | window)
    return lag_matrix(window, Records("weather.csv", rows), YEARS)


def at(year, month):
    return (MONTHLY["year"] == year) & (MONTHLY["month"] == month)


@given(st.integers(0, 99))
def test_a_season_across_new_year_in_any_order_of_rows(seed):
    matrix, filled = lags(MONTHLY.sample(frac=1, random_state=seed))
    assert matrix.tolist() == [[100 * y + 12, 100 * y + 101, 100 * y + 102, 100 * y + 103] for y in YEARS]
    assert filled == 0


def test_a_window_can_start_before_the_year():
    assert lags(MONTHLY, first=0, length=2)[0][0].tolist() == [199912, 200001]


def test_absent_and_blank_months_get_different_messages_with_their_dates():
    rows = MONTHLY.assign(rain=MONTHLY["rain"].mask(at(2004, 3)))[~at(2001, 1)]
    with pytest.raises(InputError, match=r"weather.csv: has no row for January 2001\n.*blank 'rain' for March 2004"):
        lags(rows)
    with pytest.raises(InputError, match="is given twice"):
        lags(pd.concat([MONTHLY, MONTHLY[at(2000, 5)]]))


def test_short_gaps_are_filled_around_the_season_and_counted():
    rows = MONTHLY.assign(rain=10.0 * (MONTHLY["month"] == 1) + (MONTHLY["year"] > 2001))
    matrix, filled = lags(rows[~at(2001, 1)], fill=1)
    assert (matrix[0, 1], filled) == (pytest.approx(10, abs=0.15), 1)
    with pytest.raises(InputError, match="January 2001, February 2001"):
        lags(rows[~at(2001, 1) & ~at(2001, 2)], fill=1)


def test_a_month_that_is_always_dry_centres_to_zero():
    matrix, _ = lags(MONTHLY.assign(rain=MONTHLY["rain"].mask(MONTHLY["month"] == 1, 0)), centre=True)
    assert matrix[:, 1].tolist() == [0, 0, 0]
    np.testing.assert_allclose(matrix[:, 0], 100 * (YEARS - YEARS.mean()))


def test_days_fall_in_the_same_fortnights_in_a_leap_year():
    matrix, _ = lags(DAILY, date="date", step="fortnight", first=1, length=27)
    assert matrix[1, [0, 4, 5, 25, 26]].tolist() == [7.5, 63.5, 77.5, 358, 7.5]
    # In 2000 the fifth fortnight has 15 days, and every later one has the same dates as in other years.
    assert matrix[0, [0, 4, 5, 25, 26]].tolist() == [7.5, 64, 78.5, 359, 7.5]
    assert lags(DAILY, date="date", first=2, length=1)[0][:2, 0].tolist() == [46, 45.5]
    with pytest.raises(InputError, match="no row for 2000-02-29"):
        lags(DAILY[DAILY["date"] != "2000-02-29"], date="date", first=2)


@pytest.mark.parametrize(
    "spelling", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%d %b %Y", "%B %d, %Y", "%Y-%m-%d %H:%M", "%Y%m%d"]
)
def test_dates_are_resolved_from_the_whole_column(spelling):
    assert read_dates(Records("w.csv", pd.DataFrame({"date": DAYS.strftime(spelling)})), "date").equals(DAYS)


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (["03/04/2001", "04/04/2001"], "could be day/month or month/day"),
        (["13/04/2001", "04/13/2001"], "not a real date"),
        (["13/04/01"], "four-digit year"),
        (["soon"], "not a date"),
    ],
)
def test_unclear_dates_are_refused(dates, message):
    with pytest.raises(InputError, match=message):
        read_dates(Records("w.csv", pd.DataFrame({"date": dates})), "date")
