"""The Soay studies on their stand-in, which runs every rule for class counts."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from workflow_runs import Project

from vitalaxes.locations import STUDIES
from vitalaxes.published.soay.records import from_field
from vitalaxes.published.soay.standin import public_tables

MIRROR = os.environ.get("VITALAXES_DATA")


@pytest.mark.workflow
def test_the_soay_studies_run_and_wind_joins_when_it_is_supplied(tmp_path):
    project = Project(tmp_path)
    project.run("run", *project.prepare("soay", "results/soay_dynamics/report.html"))
    claims = pd.concat(pd.read_csv(project.results / study / "replication.csv") for study in ("soay", "soay_dynamics"))
    assert (len(claims), set(claims["verdict"]), set(claims["data"])) == (24, {"not_testable"}, {"standin"})
    summary = json.loads((project.results / "soay" / "summary.json").read_text())
    lines = [summary["headline"], *summary["answers"], *(point["text"] for point in summary["points"])]
    assert all("simulated stand-in" in line for line in lines)
    assert not list((project.results / "soay" / "fits").glob("*wind*"))

    days = pd.date_range("1985-01-01", "2015-12-31")
    wind = pd.DataFrame({"date": days.strftime("%d/%m/%Y"), "wind": np.random.default_rng(1).gamma(5, 4, len(days))})
    wind.drop(index=[400, 401]).to_csv(tmp_path / "wind.csv", index=False)
    study = (STUDIES / "soay.yaml").read_text().replace("wind: {file: null", f"wind: {{file: {tmp_path / 'wind.csv'}")
    (tmp_path / "soay.yaml").write_text(study)
    project.prepare("results/soay/cross_validation/wind_flm.csv", study=str(tmp_path / "soay.yaml"))
    assert len(pd.read_csv(project.results / "soay" / "cross_validation" / "wind_flm.csv")) == 30


@pytest.mark.skipif(not MIRROR, reason="needs the field data: set VITALAXES_DATA")
def test_the_two_sources_of_sheep_agree_on_years_and_the_standin_has_their_tables():
    tables = from_field({path.name: path for path in Path(MIRROR).glob("*/*")})
    counts, ewes = (tables[key].set_index("year") for key in ("counts", "ewes"))
    for rate in ("ewe_lamb_survival", "lamb_reproduction"):
        shares = [table[rate] / table[f"{rate}_trials"] for table in (counts, ewes)]
        correlations = {lag: shares[0].corr(shares[1].shift(lag)) for lag in (-1, 0, 1)}
        assert correlations[0] > 0.7 > max(correlations[-1], correlations[1]), rate
    monthly = tables["nao"].set_index(["year", "month"])["nao"].sort_index().rolling(4).mean().shift(-3).xs(12, level=1)
    seasonal = tables["winter_nao"].set_index("year")["nao"]
    assert seasonal.index.equals(counts.index)
    # The index of the records and that of the later winters are both December to March, and neither is a year out.
    assert min(part.corr(monthly) for part in (seasonal.loc[:2004], seasonal.loc[2005:])) > 0.9
    assert set(public_tables(np.random.default_rng(1))) == set(tables)


@pytest.mark.skipif(not MIRROR, reason="needs the field data: set VITALAXES_DATA")
def test_no_sheep_is_counted_twice():
    counts = from_field({path.name: path for path in Path(MIRROR).glob("*/*")})["counts"]
    known_fates = counts.filter(regex="^(ewe|ram)_.*_survival_trials$").sum(axis=1)
    assert (known_fates <= np.round(10 ** counts["density"])).all()
    assert counts["ram_adult_survival"].between(0, counts["ram_adult_survival_trials"]).all()
    assert counts["share_of_rams"].mean() == pytest.approx(0.309, abs=0.001)
