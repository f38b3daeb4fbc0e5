"""Public censuses through `init`, with honest answers to its questions. The reference values are from Miller and Ellner
(2025) for the orchid, and from plain calculations on the files for the rest."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from examples import QUICK, SEED, short_chains
from printed import checked

from vitalaxes import api
from vitalaxes.errors import InputError
from vitalaxes.planning.check import read_own_files
from vitalaxes.records.lives.balance import yearly_balance
from vitalaxes.scaffold.init import write_study

MIRROR = Path(os.environ.get("VITALAXES_DATA", "nowhere"))
pytestmark = pytest.mark.skipif(not (MIRROR / "lefko3").is_dir(), reason="needs the field data: set VITALAXES_DATA")


def answered(folder, file, **answers):
    said = "\n".join(write_study(path := folder / "study.yaml", data=MIRROR / file))
    assert set(re.findall(r"(\w+): TODO", said)) == set(answers)
    content = yaml.safe_load(path.read_text())
    table = content["data"]["tables"]["records"]
    for key, answer in answers.items():
        (table if key in table else table["columns"])[key] = answer
    path.write_text(yaml.safe_dump(content, sort_keys=False))
    return path


@pytest.mark.parametrize(
    ("file", "answers", "reference"),
    [
        ("orchid/Orchis_IPM_data.csv", {"where": "light == 'L'", "uncounted": {"number_flowers": [2011]}}, 1.09),
        ("ipmpack/dataIPMpackSuccisa.csv.gz", {"clones": "offspringnext == 'clonal'"}, 1.109),
        ("ipmpack/dataIPMpackCryptantha.csv.gz", {}, 0.900),
    ],
)
def test_growth_agrees_with_the_reference(tmp_path, file, answers, reference):
    study = api.load_study(answered(tmp_path, file, **answers))
    with short_chains():
        tree = api.fit(study, counts=QUICK, seed=SEED)
        growth = api.project(study, tree, analysis="growth", counts=QUICK, seed=SEED)["growth"].iloc[0]
    assert np.exp(growth["lower_95"]) < reference < np.exp(growth["upper_95"])
    assert np.exp(growth["log_growth"]) == pytest.approx(reference, abs=0.05)


def yearly_change(path):
    books = yearly_balance(read_own_files(api.load_study(path))["records"])
    return (books["next year"].iloc[-1] / books["there"].iloc[0]) ** (1 / len(books))


def test_lathyrus_is_counted_with_its_dormant_plants(tmp_path):
    assert yearly_change(answered(tmp_path, "lefko3/lathyrus.rda", new=None, absent="dead")) == pytest.approx(
        1.079, abs=0.01
    )


def test_pyrola_is_counted_by_who_sprouted_and_its_two_species_raise_an_alarm(tmp_path):
    path = answered(tmp_path, "lefko3/pyrola.rda", size="log(lvs_num + 1)")
    assert yearly_change(path) == pytest.approx(0.949, abs=0.001)
    assert "ALARM: 'species' splits the individuals into 2 groups" in checked(path)


def test_dead_recoveries_are_not_read_as_sightings(tmp_path):
    with pytest.raises(InputError, match="these are dead recoveries"):
        write_study(tmp_path / "study.yaml", data=MIRROR / "ipmbook-birds/peregrine.rda")
