"""One SIMULATED population, written down in ways that `init` must read alike, or ask about."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from examples import SEED
from field_habits import FIRST_YEAR, population
from printed import checked, fitted_rows

from vitalaxes.errors import InputError
from vitalaxes.scaffold.init import write_study

PLANTS = population(np.random.default_rng(SEED))
PLAIN = PLANTS[["year", "plot", "plant", "height"]]
LAST = PLANTS["year"].max()
FOLLOWED = PLANTS[PLANTS["year"] < LAST]
DEAD = FOLLOWED[~FOLLOWED["lives"]].assign(year=lambda rows: rows["year"] + 1)[list(PLAIN)]
RECRUITS = (PLANTS.groupby("plant")["year"].min() > FIRST_YEAR).sum()
HEIGHTS = PLAIN.pivot(index=["plot", "plant"], columns="year", values="height")


def transitions(nothing):
    steps = [
        pd.DataFrame({"year": year, "size": HEIGHTS[year], "size_next": HEIGHTS[year + 1]})
        for year in HEIGHTS.columns[:-1]
    ]
    return pd.concat(steps).dropna(how="all", subset=["size", "size_next"]).fillna(nothing).reset_index()


def moved():
    return PLAIN.assign(plot=PLAIN["plot"].mask((PLAIN["plant"] % 50 == 0) & (PLAIN["year"] > FIRST_YEAR + 1), "P1"))


ALIKE = {
    "dead as -1": lambda: pd.concat([PLAIN, DEAD.assign(height=-1)]),
    "a wide sheet filled with zeros": lambda: HEIGHTS.fillna(0).add_prefix("height ").reset_index(),
    "transitions with no fates": lambda: transitions(np.nan),
    "transitions with zeros for those that are not there": lambda: transitions(0),
    "some move to another plot": moved,
    "foreign names": lambda: PLAIN.set_axis(["jaar", "plot", "nummer", "hoogte"], axis=1),
}


def initialised(folder, rows):
    rows.to_csv(folder / "census.csv", index=False)
    return folder / "own.yaml", "\n".join(write_study(folder / "own.yaml", data=folder / "census.csv"))


def survival(path):
    rows, mean, _ = fitted_rows(path)["survival"]
    return int(rows), pytest.approx(float(mean), abs=1e-4)


@pytest.mark.parametrize("way", ALIKE)
def test_each_gives_the_true_survival_and_recruits_with_no_question(tmp_path, way):
    path, said = initialised(tmp_path, ALIKE[way]())
    assert "TODO" not in said
    assert survival(path) == (len(FOLLOWED), FOLLOWED["lives"].mean())
    assert int(fitted_rows(path)["recruit_size"][0]) == RECRUITS


@pytest.mark.parametrize("word", ["D", "muerta", "5"])
def test_a_word_for_death_among_stages_is_no_stage(tmp_path, word):
    stage = pd.cut(PLAIN["height"], [0, 8, 16, 1000], labels=["1", "2", "3"]).astype(str)
    rows = pd.concat([PLAIN.assign(stage=stage), DEAD.assign(stage=word)]).drop(columns="height")
    assert survival(initialised(tmp_path, rows)[0]) == (len(FOLLOWED), FOLLOWED["lives"].mean())


def test_a_plot_under_another_name_that_ends_is_asked_about(tmp_path):
    rows = PLAIN.assign(parcela=PLAIN["plant"] % 3).drop(columns="plot")
    path, said = initialised(tmp_path, rows[(rows["parcela"] != 2) | (rows["year"] < LAST - 1)])
    assert re.findall(r"(\w+): TODO", said) == ["plot"]
    content = yaml.safe_load(path.read_text())
    content["data"]["tables"]["records"]["plot"] = "parcela"
    path.write_text(yaml.safe_dump(content, sort_keys=False))
    seen = FOLLOWED[(FOLLOWED["plant"] % 3 != 2) | (FOLLOWED["year"] < LAST - 2)]
    assert survival(path) == (len(seen), seen["lives"].mean())


def test_old_tags_in_a_column_of_their_own_raise_an_alarm(tmp_path):
    anew = (PLAIN["year"] > FIRST_YEAR) & (PLAIN["plant"] % 4 == 0)
    anew &= PLAIN.groupby("plant")["year"].transform("min") == FIRST_YEAR
    rows = PLAIN.assign(plant=PLAIN["plant"] + 9000 * anew, formerly=PLAIN["plant"].where(anew))
    assert "ALARM: 'formerly' gives" in checked(initialised(tmp_path, rows)[0])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (PLAIN.assign(year=PLAIN["year"].mask(PLAIN.index == 500, 2103)), "line 502.*hardly any other row is of 2103"),
        (PLAIN.assign(height=PLAIN["height"] * np.where(PLAIN["plot"] == "P1", 10, 1)), "In P1, 'height' is about"),
        (pd.concat([PLAIN, PLAIN[:2]]), "the rows are copies"),
        (pd.concat([PLAIN.assign(stem=1), PLAIN[:9].assign(stem=2)]), "the rows differ in 'stem'"),
    ],
)
def test_a_slip_stops_the_check_with_its_cause(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        checked(initialised(tmp_path, rows)[0])


def test_a_sign_in_place_of_a_size_is_asked_about(tmp_path):
    path, said = initialised(tmp_path, pd.concat([PLAIN, DEAD.assign(height="†")]))
    assert re.findall(r"(\w+): TODO", said) == ["codes"]
    content = yaml.safe_load(path.read_text(encoding="utf-8"))
    content["data"]["tables"]["records"]["codes"] = {"dead": ["†"]}
    path.write_text(yaml.safe_dump(content, sort_keys=False))
    assert survival(path) == (len(FOLLOWED), FOLLOWED["lives"].mean())
