"""The counts that each study is run at."""

import pytest

from vitalaxes.workflow import tasks
from vitalaxes.workflow.plan import Plan


@pytest.mark.parametrize(
    ("settings", "soay", "carlina"),
    [
        ({"scale": "thesis"}, 1500, 15_000),
        ({"scale": "thesis", "counts": {"sampling": {"draws": 700}}}, 700, 700),
        ({"scale": "smoke"}, 100, 100),
    ],
)
def test_a_papers_own_counts_apply_at_thesis_scale_unless_the_user_sets_them(settings, soay, carlina):
    plan = Plan(settings | {"data": "standin"})
    assert [tasks.fit_task(plan, study, "main")["sampling"]["draws"] for study in ("soay", "carlina")] == [
        soay,
        carlina,
    ]
