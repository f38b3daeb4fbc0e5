import subprocess
import sys

import pytest
from examples import RELEASED


@pytest.mark.workflow
def test_a_program_written_against_the_first_release_runs(tmp_path):
    done = subprocess.run(
        [sys.executable, RELEASED / "program.py"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr[-3000:]
