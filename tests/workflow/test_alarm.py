import json

import pytest
import yaml
from examples import CASES, QUICK
from workflow_runs import Project

pytestmark = pytest.mark.workflow


def test_an_alarm_withholds_the_answer_until_the_study_accepts_it(tmp_path):
    project, case = Project(tmp_path), CASES / "plots-begin-and-end"
    study = yaml.safe_load((case / "study.yaml").read_text()) | {
        "analyses": {"growth": {}},
        "variants": {},
        "cross_validate": [],
    }
    study["data"]["tables"]["records"] |= {"file": str(case / "c.csv"), "plot": []}
    (project.folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    output = project.run("run", *project.prepare("results/report.html", study="study.yaml"))
    assert "study: No answer is given" in output
    assert "*** study: ALARM: There is no record of" in "".join(output.splitlines()[-5:])
    assert (project.results / "study/tables/trust.csv").read_text().startswith("check,verdict,value,message,")
    assert (project.results / "study/tables/growth.csv").is_file()
    page = (project.results / "report.html").read_text()
    assert (
        page.index('class="warning">ALARM: There is no') < page.index("No answer is given") < page.index("Do not rely")
    )
    pictures = list((project.results / "study/figures").glob("*.png"))
    assert "census_check" in [path.stem for path in pictures]
    assert all(b"ALARM: the records may not bear" in path.read_bytes() for path in pictures)

    rows = [line.split(",") for line in (project.results / "study/tables/trust.csv").read_text().splitlines()]
    study["accept"] = {row[0]: "we <looked> into it" for row in rows if row[1] == "alarm"}
    (project.folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    output = project.run("run", "--configfile", "config.yaml")
    assert "ALARM" not in output
    assert not json.loads((project.results / "study/summary.json").read_text())["withheld"]
    assert "we &lt;looked&gt; into it" in (project.results / "report.html").read_text()


@pytest.mark.parametrize("flags", [[], ["--verbose"]])
def test_a_withheld_answer_has_its_own_exit_status(tmp_path, flags):
    project, case = Project(tmp_path), CASES / "forward-survival"
    (project.folder / "short.yaml").write_text(
        yaml.safe_dump({"counts": {"sampling": QUICK["sampling"] | {"draws": 10}}})
    )
    with project.start(
        "run", case / "study.yaml", "results/study/fits/main.nc", "--configfile", "short.yaml", *flags
    ) as run:
        assert "NOT CONVERGED: main" in run.communicate()[0]
    assert run.returncode == 3
