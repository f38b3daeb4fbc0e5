import re

import pytest

from vitalaxes.locations import WORKFLOW
from vitalaxes.planning.reference import generated_files


@pytest.mark.parametrize(("path", "text"), generated_files().items(), ids=generated_files())
def test_generated_files_are_current(path, text):
    assert (WORKFLOW / path).read_text() == text, "run `make reference`"


def test_every_rule_that_runs_a_script_has_an_environment_and_a_log():
    text = "".join(path.read_text() for path in (WORKFLOW / "workflow" / "rules").glob("*.smk"))
    rules = [rule for rule in re.split(r"^\s*rule\b", text, flags=re.M) if "script:" in rule]
    assert len(rules) > 5
    assert [rule for rule in rules if "conda:" not in rule or "log:" not in rule] == []
