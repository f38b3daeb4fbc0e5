import pytest
import yaml
from examples import PERENNIAL, SHEEP, study

from vitalaxes.errors import InputError
from vitalaxes.locations import STUDIES
from vitalaxes.planning.catalogue import StudyFile, load_study
from vitalaxes.spec.base import validated
from vitalaxes.spec.config import Config
from vitalaxes.spec.priors import find_prior


def cycle(**keys):
    return {"life_cycle": keys}


def transition(**keys):
    return cycle(transitions=[{"from": "plant", "to": "plant", "rate": "survival", "size": "growth"} | keys])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"rates": {"growth": {"famly": "gaussian"}}},
            "example.yaml: rates.growth: unknown key 'famly': did you mean 'family'",
        ),
        ({"rates": {"growth": {"zero_truncated": True}}}, "only counts"),
        ({"rates": {"survival": {"family": "binomial"}}}, "needs 'trials'"),
        ({"rates": {"survival": {"table": "plant"}}}, "did you mean 'plants'"),
        ({"rates": {"fixed": {"family": "bernoulli"}}}, "given: needs fixed.intercept"),
        ({"given": {"survival.intercept": 1}}, "belongs to no unfitted rate"),
        ({"priors": {"survival.slope": "normal(0, 1)"}}, "did you mean 'survival.size'"),
        ({"priors": {"*.nothing": "normal(0, 1)"}}, "matches no"),
        ({"priors": {"growth.sd": "uniform(2, 1)"}}, "no width"),
        ({"priors": {"growth.size": "lognormal(0, 1)"}}, "cannot be lognormal"),
        (
            {"year_effects": {"correlated": [["survival", "recruit_size"]]}},
            "'recruit_size' has no year effect",
        ),
        ({"year_effects": {"axes": {"second": {"rates": ["growth", "survival"]}}}}, "free to rotate"),
        (transition(rate="survivl"), "transitions.0.rate: unknown name 'survivl'; did you mean 'survival'"),
        (transition(size="survival"), "not a gaussian rate"),
        (transition(size=None), "only when"),
        (transition(rate="survival / total(plant)"), "only under 'density'"),
        (cycle(derived={"a": "b", "b": "a"}), "circular"),
        (cycle(density={"crowding": "plant"}), "must be one number"),
        (cycle(constants={"survival": 1}), "stands for two things"),
        (
            cycle(states={"seed": "discrete"}, transitions=[{"from": "seed", "to": "seed", "rate": "survival"}]),
            "is discrete",
        ),
        ({"analyses": {"intervals": {"span": [2, 5]}}}, "needs life_cycle.disturbance"),
        ({"analyses": {"growth": {"compare": [{"variant": "other"}]}}}, "no variant 'other'"),
    ],
)
def test_a_fault_is_named_with_its_place(change, message):
    with pytest.raises(InputError, match=message):
        study(PERENNIAL, change)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: a\nrates: {}\nname: b", "line 3: the key 'name' is given twice"),
        ("name: a\n  b: [", "line 2"),
        ("", "not a study file"),
        ("format_version: 2", "newer than this release"),
    ],
)
def test_a_broken_file_is_named(tmp_path, text, message):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(InputError, match=f"s.yaml: .*{message}"):
        load_study(tmp_path / "s.yaml")


def test_variants_are_validated_on_loading_and_paths_follow_the_file(tmp_path):
    content = {"format_version": 1, "name": "a", **PERENNIAL}
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(content))
    assert load_study(tmp_path / "s.yaml").data.tables["plants"].file == str(tmp_path / "plants.csv")
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(content | {"variants": {"v": {"rates": {"growth": None}}}}))
    with pytest.raises(InputError, match=r"variants\.v: .*'growth' is not a gaussian rate"):
        load_study(tmp_path / "s.yaml")


@pytest.mark.parametrize("path", sorted(STUDIES.glob("*.yaml")), ids=lambda path: path.stem)
def test_published_studies_survive_the_trip_to_a_job(path):
    loaded = load_study(path)
    assert StudyFile.model_validate_json(loaded.model_dump_json()).model_dump() == loaded.model_dump()


def test_the_most_specific_prior_wins():
    priors = {"a.sd": "normal(0, 1)", "*": "normal(0, 3)", "*.sd": "normal(0, 2)"}
    assert [find_prior(priors, name).second for name in ("a.sd", "b.sd", "b.size")] == [1, 2, 3]


def test_a_study_without_records_needs_mesh_limits():
    with pytest.raises(InputError, match=r"mesh\.limits: required"):
        study(SHEEP, cycle(mesh={"limits": None}))


def test_config_refuses_unknown_keys_and_overrides_single_counts():
    with pytest.raises(InputError, match="config: stan: unknown key 'engin': did you mean 'engine'"):
        validated(Config, {"stan": {"engin": "auto"}}, "config")
    sampling = Config(scale="smoke", counts={"sampling": {"chains": 3}}).counts.sampling
    assert (sampling.chains, sampling.draws) == (3, Config(scale="smoke").counts.sampling.draws)
    assert sampling.draws < Config().counts.sampling.draws
