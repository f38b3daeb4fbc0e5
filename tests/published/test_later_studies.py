"""The smooth, life-history and bird studies, with neither data nor network."""

import os
from pathlib import Path

import pandas as pd
import pytest
from workflow_runs import Project

from vitalaxes.planning.catalogue import PUBLISHED_STUDIES
from vitalaxes.published.eryngium_climate.findings import SCORED

STUDIES = ["eryngium_climate", "soay_hgam", "life_histories", "dipper", "hoopoe"]
PUBLISHED = Path(os.environ.get("VITALAXES_DATA", "absent")).parent / "reference" / "claims.csv"


@pytest.mark.workflow
def test_they_finish_labelled_and_say_what_was_left_out(tmp_path):
    project = Project(tmp_path)
    output = project.run("run", *project.prepare(*STUDIES))
    claims = pd.concat(pd.read_csv(project.results / study / "replication.csv") for study in STUDIES)
    assert (len(claims), set(claims["verdict"])) == (63, {"not_testable"})
    assert all(f"{study}: STAND-IN DATA" in output for study in STUDIES if study != "life_histories")
    assert "life_histories: LEFT OUT" in output
    assert "Left out: figure 2.1" in (project.results / "life_histories" / "report.html").read_text()
    figures = [len(list((project.results / study / "figures").glob("*.pdf"))) for study in STUDIES]
    assert figures == [17, 18, 13, 11, 6]


@pytest.mark.skipif(not PUBLISHED.is_file(), reason="needs the list of published claims beside the field data")
def test_every_published_claim_belongs_to_a_study():
    ours = [(study.name, claim["id"]) for study in PUBLISHED_STUDIES for claim in study.claims]
    assert set(pd.read_csv(PUBLISHED)["id"]) <= {claim for _, claim in ours}
    assert all(claim.startswith(f"{study}.") for study, claim in ours)


def test_no_claim_of_the_weather_scores_would_agree_with_no_gain_or_with_twice_as_much():
    (study,) = (study for study in PUBLISHED_STUDIES if study.name == "eryngium_climate")
    claims = pd.DataFrame(study.claims).set_index("id")
    for rate in SCORED:
        own = claims.filter(regex=f"(cv|gain)_{rate}", axis=0)[["published", "tolerance"]].astype(float)
        assert len(own) == 3
        assert (own["tolerance"] < own.loc[f"eryngium_climate.gain_{rate}", "published"] / 2).all()
