import os
import re
import subprocess
import sys

import pytest
from workflow_runs import posix_only

from vitalaxes.locations import WORKFLOW

pytestmark = [pytest.mark.workflow, posix_only]


def test_every_command_of_the_tutorial_runs(tmp_path):
    """As written, but at smoke scale, and with a species name that looks like markup."""
    commands = "".join(re.findall(r"```sh\n(.*?)```", (WORKFLOW / "docs" / "tutorial.md").read_text(), re.S))
    script = f"""
    vitalaxes() {{
        if [ "$1" = run ]; then
            sed -i.bak 's/^title: .*/title: "Carex <b>\\& co"/' "$2"
            set -- "$@" --config scale=smoke "counts={{cross_validation: {{most_refits: 0}}}}"
        fi
        "$PYTHON" -c 'from vitalaxes.cli import app; app()' "$@"
    }}
    {commands}"""
    folder = tmp_path / "my study"
    folder.mkdir()
    done = subprocess.run(
        ["sh", "-ec", script],
        cwd=folder,
        env=os.environ | {"PYTHON": sys.executable},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    assert commands.count("vitalaxes ") == 6
    assert re.search(r"\d  log_lambda_s\n", done.stdout)
    page = (folder / "results" / "report.html").read_text()
    assert "Carex &lt;b&gt;&amp; co" in page
    for answer in (
        "long-run growth rate",
        "The risk of falling",
        "The actions by yearly growth",
        "between good and bad years",
        "rises by 1%",
        "Shifting the mean",
        "mean lifespan",
        "has not seen",
    ):
        assert answer in page
    assert "These results come from simulated data" in page
