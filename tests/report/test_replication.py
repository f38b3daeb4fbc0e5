import math

import pytest

from vitalaxes.jobs.findings import Measured
from vitalaxes.report.replication import replication_rows, too_close_to_call, verdict
from vitalaxes.results import Stamp

FIELD = Stamp("field", "standard")


@pytest.mark.parametrize(
    ("published", "ours", "stamp", "expected"),
    [
        ("15", 17, FIELD, "agrees"),
        ("15", 17.1, FIELD, "differs"),
        ("-9..-5", -3.5, Stamp("simulated", "thesis"), "agrees"),
        ("-9..-5", -11.5, FIELD, "differs"),
        ("15", math.nan, FIELD, "differs"),
        ("15", 15, Stamp("standin", "standard"), "not_testable"),
        ("15", 15, Stamp("field", "smoke"), "not_testable"),
        ("15", 15, Stamp("field", "standard", ("main",)), "not_testable"),
    ],
)
def test_verdicts(published, ours, stamp, expected):
    assert verdict(published, 2, Measured(ours), stamp) == expected


def test_a_failed_fit_stands_in_the_note():
    claim = {"id": "a.b", "source": "s", "published": "1", "tolerance": "1", "what": "w"}
    rows = replication_rows([claim], {"a.b": Measured(1)}, Stamp("field", "standard", ("main (R-hat 1.2)",)))
    assert rows["note"][0].startswith("NOT CONVERGED: main (R-hat 1.2)")


@pytest.mark.parametrize(
    ("measured", "expected"),
    [
        (Measured(16.5, mc_error=0.3), True),
        (Measured(17.5, mc_error=0.3), True),
        (Measured(16.3, mc_error=0.3), False),
        (Measured(12.3, mc_error=0.3), False),
        (Measured(25, mc_error=10), True),
        (Measured(17), False),
        (Measured(17, could_be=(17, 18)), True),
        (Measured(18, could_be=(18, 22)), False),
        (Measured(15, could_be=(math.nan, 15)), True),
        (Measured(math.nan, could_be=(math.nan, 15)), True),
        (Measured(math.nan), False),
    ],
)
def test_a_verdict_within_two_errors_of_the_tolerance_is_too_close_to_call(measured, expected):
    assert too_close_to_call("15", 2, measured) == expected


def test_the_released_columns_come_first_and_the_verdict_is_that_of_ours_not_of_the_preferred():
    claim = {"id": "a.b", "source": "s", "published": "1", "tolerance": "1", "what": "w", "guess": "luck"}
    claim["published_mc_error"] = "5"  # it is shown, and widens no tolerance
    measured = Measured(2.1, mc_error=0.1, preferred=Measured(1, 0, 3))
    ((_, row),) = replication_rows([claim], {"a.b": measured}, FIELD).iterrows()
    assert ",".join(row.index[:9]) == "id,source,published,ours,lower,upper,data,verdict,note"
    assert (row["verdict"], *row.iloc[9:]) == ("differs", 0.1, True, 1, 0, 3, 5)
    assert row["note"].startswith("TOO CLOSE TO CALL")
    assert row["note"].endswith("Cause not known; a guess: luck")
