"""Kernel-years a second through the general engine, beside NumPy written for one model, on the same mesh."""

import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from common import MODELS, best_times

# isort: split
import numpy as np
from scipy.special import expit

from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.mesh import Mesh
from vitalaxes.population.mesh_choice import choose_mesh
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run

# As the simulation study projects at thesis scale: for each draw 10,000 years, as 16 trajectories.
DRAWS, RUN = 50, Run(seed=1, trajectories=16, years=500, burn_in=125)
YEARS_A_DRAW = RUN.trajectories * (RUN.years + RUN.burn_in)
YEAR_SDS = np.array([1.05, 0.04, 0.46, 0.07])
STORED_KERNELS = 25


def routes(mesh: Mesh, effects: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The simple model's survivors and lambs, for (year, effect): a (year, to, from) shape, and its columns' scale."""
    z, (e_survival, e_growth, e_breeding, e_lamb) = mesh.sizes, effects.T[:, :, None]
    survival = expit(3.44 - 0.62 * z + e_survival)
    lambs = survival * expit(-7.37 + 2.88 * z + e_breeding) * 0.5 * expit(1.36)
    parts = []
    for weight, mean, sd in ((survival, 2.38 + 0.24 * z + e_growth, 0.14), (lambs, 1.22 + 0.41 * z + e_lamb, 0.20)):
        shape = (z / sd)[:, None] - (mean / sd)[:, None, :]
        shape *= -0.5 * shape
        np.exp(shape, out=shape)
        total = np.ones(len(z)) @ shape if mesh.correct_eviction else sd * np.sqrt(2 * np.pi) / mesh.step
        parts.append((shape, weight / total))
    return parts


def project(mesh: Mesh, step: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """One draw's log growth, by trajectory."""
    numbers, logs = np.full((RUN.trajectories, mesh.points), 1 / mesh.points), []
    for _ in range(RUN.burn_in + RUN.years):
        numbers = step(numbers)
        total = numbers.sum(axis=1)
        numbers /= total[:, None]
        logs.append(total)
    return np.log(logs[RUN.burn_in :]).mean(axis=0)


def batched(mesh: Mesh) -> np.ndarray:
    """New year effects every year, as ours has, for all the trajectories at once."""
    rng = np.random.default_rng(1)

    def step(numbers: np.ndarray) -> np.ndarray:
        parts = routes(mesh, rng.standard_normal((len(numbers), 4)) * YEAR_SDS)
        survivors, lambs = ((shape @ (scale * numbers)[:, :, None])[:, :, 0] for shape, scale in parts)
        return survivors + lambs

    return project(mesh, step)


def resampled(mesh: Mesh, *, gathered: bool) -> np.ndarray:
    """Kernels built once and drawn at random. Gathering them is quicker on a small mesh, and a loop on a large one."""
    rng = np.random.default_rng(1)
    parts = routes(mesh, rng.standard_normal((STORED_KERNELS, 4)) * YEAR_SDS)
    kernels = np.sum([shape * scale[:, None, :] for shape, scale in parts], axis=0)

    def step(numbers: np.ndarray) -> np.ndarray:
        chosen = rng.integers(STORED_KERNELS, size=len(numbers))
        if gathered:
            return (kernels[chosen] @ numbers[:, :, None])[:, :, 0]
        return np.array([kernels[year].dot(own) for year, own in zip(chosen.tolist(), numbers, strict=True)])

    return project(mesh, step)


def peak_memory(population: Population, years: int) -> float:
    tracemalloc.start()
    stochastic_growth(population, Environment(), Run(1, 16, years))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare(model: Population, mesh: Mesh) -> float:
    """Prints a row, and returns our seconds a year."""
    # The draws are copies, but each is set up afresh, as a posterior draw is.
    population = replace(model, mesh=mesh, parameters=model.parameters.take(np.zeros(DRAWS, dtype=int)))
    tasks = {"ours": partial(stochastic_growth, population, Environment(), RUN), "batched": partial(batched, mesh)}
    tasks |= {"gathered": partial(resampled, mesh, gathered=True), "looped": partial(resampled, mesh, gathered=False)}
    seconds = best_times(tasks, rounds=7)
    ours, new_years = seconds["ours"] / DRAWS / YEARS_A_DRAW, seconds["batched"] / YEARS_A_DRAW
    stored = min(seconds["gathered"], seconds["looped"]) / YEARS_A_DRAW
    peer = batched(mesh)
    growth = f"{tasks['ours']().by_draw.mean():.4f} and {peer.mean():.4f} ({peer.std(ddof=1) / len(peer) ** 0.5:.4f})"
    peers = " | ".join(f"{1e6 * own:.2f} | {own / ours:.1f}x" for own in (new_years, stored))
    eviction = "corrected" if mesh.correct_eviction else "left"
    print(f"| {mesh.points} | {eviction} | {1e6 * ours:.2f} | {peers} | {growth} |")
    return ours


SHAPES = {
    "Varying SD": ({"log_sd": ["size"]}, {}),
    "Student t": ({"family": "student_t", "log_sd": ["size"]}, {"log_df.intercept": np.log(4)}),
    "Johnson SU": (
        {"family": "johnson_su", "log_sd": ["size"], "skew": ["size"]},
        {"skew.intercept": 0.6, "skew.size": -0.3, "log_tau.intercept": 0.3},
    ),
}


def shaped(model: Population, keys: dict[str, Any], values: dict[str, float]) -> Population:
    """Both distributions of size get the shape. Their SD is as before at size 3, and changes by 30% a unit."""
    rates = model.study.rates
    sizes = [key for key, rate in rates.items() if rate.is_size]
    study = model.study.model_copy(update={"rates": rates | {key: rates[key].model_copy(update=keys) for key in sizes}})
    given = {f"{key}.{part}": value for key in sizes for part, value in (values | {"log_sd.size": -0.3}).items()}
    given |= {f"{key}.log_sd.intercept": np.log(model.parameters[f"{key}.sd"]) + 0.9 for key in sizes}
    return replace(model.with_values(given), study=study)


def compare_shapes(model: Population, meshes: list[Mesh]) -> None:
    print(
        "\nTime against a normal with one SD, on the same mesh; and the largest gap from the plain path in log growth."
    )
    print("| Points | " + " | ".join(SHAPES) + " |\n" + "|---" * (len(SHAPES) + 1) + "|")
    plain = model.study.projection.model_copy(update={"path": "plain"})
    for mesh in meshes:
        models = {"": replace(model, mesh=mesh)}
        models |= {name: shaped(models[""], *shape) for name, shape in SHAPES.items()}
        copies = {
            name: replace(own, parameters=own.parameters.take(np.zeros(DRAWS, dtype=int)))
            for name, own in models.items()
        }
        seconds = best_times(
            {name: partial(stochastic_growth, own, Environment(), RUN) for name, own in copies.items()}, 5
        )
        cells = []
        for name in SHAPES:
            paths = (
                models[name],
                replace(models[name], study=models[name].study.model_copy(update={"projection": plain})),
            )
            fast, slow = (stochastic_growth(own, Environment(), RUN).by_trajectory for own in paths)
            cells.append(f"{seconds[name] / seconds['']:.1f}x, {np.abs(fast - slow).max():.0e}")
        print(f"| {mesh.points} | {' | '.join(cells)} |")


def main() -> None:
    model = Population.build(MODELS["simple"])
    choice = choose_mesh(model, Environment(), seed=1)
    print("Microseconds a year. Log growth is ours and the batched peer's, with the peer's Monte Carlo error.")
    print("| Points | Eviction | Ours | Batched | Ratio | Resampled | Ratio | Log growth |\n" + "|---" * 8 + "|")
    compare(model, replace(model.mesh, points=100, correct_eviction=False))
    gain = compare(model, replace(model.mesh, points=100)) / compare(model, choice.mesh)
    print(
        f"\nChoosing {choice.mesh.points} points in place of 100 gains {gain:.1f}x, at an error of {choice.error:.1g}."
    )
    print("Peak memory:", "; ".join(f"{peak_memory(model, n):.1f} MB for {n:,} years" for n in (10_000, 100_000)))
    compare_shapes(model, [replace(model.mesh, points=points) for points in (25, 50, 100, 200)])


if __name__ == "__main__":
    main()
