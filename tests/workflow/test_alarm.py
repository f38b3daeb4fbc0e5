import pytest
import yaml
from examples import CASES
from workflow_runs import Project

pytestmark = pytest.mark.workflow


def test_an_alarm_stands_beside_the_answer_on_the_figures_and_in_the_last_lines(tmp_path):
    project, case = Project(tmp_path), CASES / "forward-survival"
    study = yaml.safe_load((case / "study.yaml").read_text()) | {
        "analyses": {"growth": {}},
        "variants": {},
        "cross_validate": [],
    }
    study["data"]["tables"]["records"] |= {"file": str(case / "c.csv"), "dead_are_measured": True}
    (project.folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    output = project.run("run", *project.prepare("results/report.html", study="study.yaml"))
    assert "*** study: ALARM: 800 of the 800 rows" in "".join(output.splitlines()[-5:])
    assert (project.results / "study/tables/trust.csv").read_text().startswith("check,verdict,value,message,")
    page = (project.results / "report.html").read_text()
    assert (
        page.index('class="warning">ALARM: 800 of')
        < page.index("The long-run growth rate is")
        < page.index("Do not rely")
    )
    pictures = list((project.results / "study/figures").glob("*.png"))
    assert "census_check" in [path.stem for path in pictures]
    assert all(b"ALARM: the records may not bear" in path.read_bytes() for path in pictures)
