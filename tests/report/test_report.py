import math

import pandas as pd
import pytest

from vitalaxes.jobs.findings import Measured
from vitalaxes.report.replication import replication_rows, verdict
from vitalaxes.report.summary import mesh_cautions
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


def test_a_poor_mesh_is_a_caution():
    row = {
        "meets_tolerance": False,
        "error": 0.02,
        "share_lost": 0.1,
        "share_invented": 0.0,
        "correct_eviction": False,
    }
    assert list(mesh_cautions({"growth_mesh": pd.DataFrame([row])})) == [
        "The mesh of 'growth' leaves an error of 0.02 in log growth.",
        "The mesh of 'growth' loses or invents 10.0% of individuals a year (NOT corrected).",
    ]
