"""The made-up studies of tests/cases/answers, on which a wrong answer once came with no option set."""

import shutil
from pathlib import Path

import yaml
from examples import QUICK, SEED, short_chains

from vitalaxes import api
from vitalaxes.planning.in_memory import as_if_read
from vitalaxes.spec.base import merged

ANSWERS = Path(__file__).parent / "cases" / "answers"
COUNTS = QUICK | {key: {"draws": 100, "point_trajectories": 32} for key in ("viability", "actions")}


def written(case, folder, *changes, name="s.yaml"):
    """Copy a case with changes to its study, and return the study's path."""
    shutil.copytree(ANSWERS / case, folder, dirs_exist_ok=True)
    content = yaml.safe_load((folder / name).read_text())
    for change in changes:
        content = merged(content, change)
    (folder / name).write_text(yaml.safe_dump(content, sort_keys=False))
    return folder / name


def loaded(case, folder, *changes, name="s.yaml"):
    return api.load_study(written(case, folder, *changes, name=name))


def fitted(study):
    with short_chains():
        return api.fit(study, counts=COUNTS, seed=SEED)


def asked(study, question, *fits, counts=COUNTS):
    """The question's tables, as the report would read them."""
    with short_chains():
        tables = api.ask(study, question, *fits, counts=counts, seed=SEED)
    return {key: as_if_read(table) for key, table in tables.items()}
