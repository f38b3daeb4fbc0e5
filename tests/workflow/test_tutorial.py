import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
import yaml
from workflow_runs import FEWEST, Project

from vitalaxes.io.download import manifest
from vitalaxes.locations import WORKFLOW
from vitalaxes.results import read_json
from vitalaxes.scaffold.init import write_study
from vitalaxes.spec.base import merged

pytestmark = pytest.mark.workflow
MIRROR = os.environ.get("VITALAXES_DATA")


@pytest.mark.skipif(not MIRROR, reason="needs the field data: set VITALAXES_DATA")
def test_every_step_of_the_tutorial_runs(tmp_path):
    """As written, but at smoke scale, and with the mirror's file for the one at its address."""
    project, said = Project(tmp_path), {}
    study = project.folder / "cholla.yaml"
    for kind, text in re.findall(r"```(\w+)\n(.*?)```", (WORKFLOW / "docs" / "tutorial.md").read_text(), re.S):
        if kind == "yaml":
            study.write_text(
                yaml.safe_dump(merged(yaml.safe_load(study.read_text()), yaml.safe_load(text)), sort_keys=False)
            )
        elif kind == "text":
            assert " ".join(text.split()) in " ".join(said["check"].split())
        for program, *arguments in map(shlex.split, text.splitlines() * (kind == "sh")):
            if program == "curl":
                (file,) = [file for file, source in manifest().items() if source.url == arguments[-1]]
                shutil.copy(Path(MIRROR, file), project.folder / arguments[1])
            else:
                said[arguments[0]] = project.run(*arguments, *["--config", "scale=smoke"] * (arguments[0] == "run"))
    assert "marks 354 of the 586 newcomers" in said["init"]
    summary = read_json(project.results / "cholla" / "summary.json")
    assert [point["label"] for point in summary["points"]] == [
        "Risk",
        "Best action",
        "What matters most",
        "Past forecast",
        "Checks",
    ]
    assert "the counts changed by +0.2% a year" in summary["points"][-1]["text"]
    assert len(said["run"].splitlines()) <= 50
    assert summary["headline"] in " ".join(said["run"].split())
    assert said["run"].rstrip().endswith(str(Path("results", "cholla", "report.html")))


@pytest.mark.parametrize("template", ["perennial", "monocarp", "stages", "class_counts", "integrated"])
def test_each_template_makes_a_report_that_says_that_it_is_simulated(tmp_path, template):
    project = Project(tmp_path)
    write_study(project.folder / "own.yaml", template)
    study = yaml.safe_load((project.folder / "own.yaml").read_text()) | {"cross_validate": [], "variants": {}}
    (project.folder / "own.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    # From three draws, chance alone would raise alarms, and the answer would be withheld.
    counts = FEWEST | {"projection": {"draws": 30}, "sampling": {"warmup": 100, "draws": 100}}
    project.prepare("results/own/summary.json", study="own.yaml", counts=counts)
    summary = read_json(project.results / "own" / "summary.json")
    assert summary["simulated"]
    assert summary["methods"]["paragraph"].startswith("The records are SIMULATED.")
    assert summary["key_figure"] in ("future_numbers", "outlook")
    assert {"Risk", "What matters most", "Checks"} <= {point["label"] for point in summary["points"]}
    assert {"life_cycle", "kernel"} <= {figure["name"] for figure in summary["figures"]}
    assert not re.search(r"\bnan\b", str([summary[key] for key in ("headline", "points", "sections", "methods")]))
