"""The smooth, life-history and bird studies, with neither data nor network."""

import math
import os
from pathlib import Path

import pandas as pd
import pytest
from workflow_runs import Project

from vitalaxes.jobs.findings import Measured
from vitalaxes.planning.catalogue import PUBLISHED_STUDIES
from vitalaxes.published.eryngium_climate.findings import safe_ends

STUDIES = ["eryngium_climate", "soay_hgam", "life_histories", "dipper", "hoopoe"]
PUBLISHED = Path(os.environ.get("VITALAXES_DATA", "absent")).parent / "reference" / "claims.csv"


@pytest.mark.workflow
def test_they_finish_labelled_and_say_what_was_left_out(tmp_path):
    project = Project(tmp_path)
    output = project.run("run", *project.prepare(*STUDIES))
    claims = pd.concat(pd.read_csv(project.results / study / "replication.csv") for study in STUDIES)
    assert (len(claims), set(claims["verdict"])) == (33, {"not_testable"})
    assert all(f"{study}: STAND-IN DATA" in output for study in STUDIES if study != "life_histories")
    assert "life_histories: LEFT OUT" in output
    assert "Left out: figure 2.1" in (project.results / "life_histories" / "report.html").read_text()
    figures = [len(list((project.results / study / "figures").glob("*.pdf"))) for study in STUDIES]
    assert figures == [15, 16, 11, 8, 3]


@pytest.mark.skipif(not PUBLISHED.is_file(), reason="needs the list of published claims beside the field data")
def test_every_published_claim_belongs_to_a_study():
    ours = [(study.name, claim["id"]) for study in PUBLISHED_STUDIES for claim in study.claims]
    assert set(pd.read_csv(PUBLISHED)["id"]) <= {claim for _, claim in ours}
    assert all(claim.startswith(f"{study}.") for study, claim in ours)


def test_no_claim_of_a_gain_would_agree_with_no_gain_or_with_twice_as_much():
    gains = [claim for study in PUBLISHED_STUDIES for claim in study.claims if ".gain_" in claim["id"]]
    assert len(gains) == 4
    assert all(float(claim["tolerance"]) < float(claim["published"]) / 2 for claim in gains)


def test_the_ends_of_the_safe_intervals_say_when_chance_could_move_them():
    risks = pd.DataFrame({"risk": [0.5, 0.01, 0.01, 0.06], "acceptable_risk": 0.05}, index=[3, 6, 9, 12])
    ends = safe_ends(risks.assign(lower_95=risks["risk"] - 0.02, upper_95=risks["risk"] + 0.02))
    assert ends["shortest"] == Measured(6, 6, 6)
    assert (ends["longest"].ours, ends["longest"].upper, ends["longest"].note[:9]) == (9, 12, "Too close")
    assert math.isnan(safe_ends(risks.assign(risk=0.9, lower_95=0.8, upper_95=1.0))["longest"].ours)
