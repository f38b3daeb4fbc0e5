"""Values printed in, or computed independently from, Ellner, Childs and Rees (2016)."""

from dataclasses import replace

import numpy as np
import pytest
from examples import OENOTHERA, SHEEP, mesh, population

from vitalaxes.population.environment import Environment
from vitalaxes.population.eviction import measure_eviction
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.mesh_choice import choose_mesh
from vitalaxes.population.plain import average_kernel
from vitalaxes.population.projection import Run


def growth_rate(model):
    return np.exp(stochastic_growth(model, Environment(), Run(1, 2, years=5, burn_in=400)).by_draw[0])


@pytest.mark.parametrize(
    ("layers", "published", "digits"),
    [
        ([SHEEP], 1.020260806055577, 12),
        ([SHEEP, mesh(points=10)], 1.072681, 6),
        ([SHEEP, mesh(limits=[2.0, 3.2])], 0.838539, 6),
        ([OENOTHERA], 1.059306809536006, 12),
        ([OENOTHERA, mesh(limits=[-5, 9])], 1.06873214, 8),
    ],
)
def test_growth_rate_on_both_paths(layers, published, digits):
    model = population(*layers)
    assert np.abs(np.linalg.eigvals(average_kernel(model))).max() == pytest.approx(published, abs=10**-digits)
    assert growth_rate(model) == pytest.approx(published, abs=10**-digits)


def test_sheep_life_history():
    model = population(SHEEP)
    survival, fertility = (average_kernel(model, offspring=part) for part in (False, True))
    values, vectors = np.linalg.eig(survival + fertility)
    first, second = np.argsort(-np.abs(values))[:2]
    rate, stable, value = values[first].real, vectors[:, first].real, np.linalg.inv(vectors)[first].real
    net_rate = np.abs(np.linalg.eigvals(fertility @ np.linalg.inv(np.eye(100) - survival))).max()
    elasticity = value @ fertility @ stable / rate
    assert stable @ model.mesh.sizes / stable.sum() == pytest.approx(2.9862, abs=1e-4)
    assert [
        net_rate,
        np.log(net_rate) / np.log(rate),
        1 / elasticity,
        rate / abs(values[second]),
        elasticity,
    ] == pytest.approx([1.26401232, 11.680511, 10.802638, 2.096569, 0.09256998], rel=1e-6)


def test_bad_meshes_are_measured_and_corrected_by_default():
    coarse, narrow = population(SHEEP, mesh(points=10)), population(SHEEP, mesh(limits=[2.0, 3.2]))
    column_sums = average_kernel(coarse, offspring=False).sum(axis=0)
    assert column_sums.max() == pytest.approx(1.057, abs=1e-3)
    assert measure_eviction(coarse, Environment(), 1)["share_invented"] > 0.04
    assert measure_eviction(narrow, Environment(), 1)["share_lost"] > 0.1
    assert measure_eviction(population(SHEEP), Environment(), 1)["share_lost"] < 1e-3
    for settings in ({"points": 10}, {"limits": [2.0, 3.2]}):
        corrected = population(SHEEP, mesh(correct_eviction=None, **settings))
        assert average_kernel(corrected, offspring=False).sum(axis=0).max() < 1
        assert growth_rate(corrected) == pytest.approx(1.0203, abs=0.04)
    assert not choose_mesh(coarse, Environment(), 1).row()["meets_tolerance"]


def test_the_chosen_mesh_cures_the_published_oenothera_mesh():
    model = population(OENOTHERA, mesh(correct_eviction=None, points=None))
    # As if these limits were the range of the observed sizes.
    cycle = model.cycle.model_copy(update={"mesh": model.cycle.mesh.model_copy(update={"limits": None})})
    model = replace(model, study=model.study.model_copy(update={"life_cycle": cycle}))
    choice = choose_mesh(model, Environment(), 1)
    assert np.log(growth_rate(replace(model, mesh=choice.mesh))) == pytest.approx(np.log(1.06873214), abs=1e-5)
    assert choice.error < 1e-5
    assert choice.mesh.points < 100
