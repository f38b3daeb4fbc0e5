import re
import subprocess
import sys

import pytest
import yaml
from examples import ANNUAL
from workflow_runs import Project

from vitalaxes.locations import PACKAGE, WORKFLOW
from vitalaxes.planning.catalogue import PUBLISHED_STUDIES, QUESTIONS

RUN_EVERY_JOB = """
from vitalaxes.jobs.inputs import run_job
from vitalaxes.planning.plan import Plan

for job in Plan({"study": "study.yaml", "scale": "smoke"}).studies["annual"].all():
    run_job(job)
"""


def test_the_question_in_the_guide_needs_its_folder_and_one_line(tmp_path):
    project = Project(tmp_path, editable=True)
    package = project.code / "src" / "vitalaxes"
    (package / "questions" / "doubling").mkdir()
    for file, code in re.findall(r"```python\n# (\S+)\n(.*?)```", (WORKFLOW / "CONTRIBUTING.md").read_text(), re.S):
        (package / "questions" / file).write_text(code)
    catalogue = package / "planning" / "catalogue.py"
    catalogue.write_text(catalogue.read_text().replace('    "growth",\n', '    "growth",\n    "doubling",\n'))
    cycle = ANNUAL["life_cycle"] | {"transitions": [{"from": "adult", "to": "adult", "rate": "2"}]}
    study = ANNUAL | {"format_version": 1, "name": "annual", "life_cycle": cycle, "projection": {"path": "plain"}}
    (project.folder / "study.yaml").write_text(yaml.safe_dump(study | {"analyses": {"doubling": {"factor": 8}}}))
    subprocess.run([sys.executable, "-c", RUN_EVERY_JOB], cwd=project.folder, env=project.variables(), check=True)
    page = (project.results / "annual" / "report.html").read_text()
    assert "Numbers are multiplied in 3.0 years." in page
    assert "Years to the multiple" in page


@pytest.mark.parametrize(("folder", "listed"), [("questions", QUESTIONS), ("published", PUBLISHED_STUDIES)])
def test_every_folder_is_listed_under_its_own_name(folder, listed):
    declared = [file.parent.name for file in (PACKAGE / folder).glob("*/declaration.py")]
    assert sorted(entry.name for entry in listed) == sorted(declared)
