"""Kernel-years a second through the general engine, beside NumPy and R that rebuild the kernel each year."""

import tracemalloc
from dataclasses import replace
from functools import partial

from common import MODELS, best_times, run_r

# isort: split
import numpy as np
from scipy.special import expit

from vitalaxes.population.environment import Environment
from vitalaxes.population.growth import stochastic_growth
from vitalaxes.population.mesh_choice import choose_mesh
from vitalaxes.population.model import Population
from vitalaxes.population.projection import Run

PLAIN_YEARS = 2000
# As the simulation study projects at thesis scale: for each draw 10,000 years, as 16 trajectories.
DRAWS, RUN = 50, Run(seed=1, trajectories=16, years=500, burn_in=125)
KERNEL_YEARS = DRAWS * RUN.trajectories * (RUN.years + RUN.burn_in)


def plain_numpy() -> float:
    """The simple model as one would first write it."""
    rng, step = np.random.default_rng(1), (4.70 - 0.89) / 100
    z = 0.89 + (np.arange(100) + 0.5) * step
    numbers, log_growth = np.full(100, 0.01), 0.0

    def normal(mean: np.ndarray, sd: float) -> np.ndarray:
        return np.exp(-0.5 * ((z[:, None] - mean) / sd) ** 2) * (step / (sd * np.sqrt(2 * np.pi)))

    for e in rng.standard_normal((PLAIN_YEARS, 4)) * [1.05, 0.04, 0.46, 0.07]:
        survival = expit(3.44 - 0.62 * z + e[0])
        lambs = survival * expit(-7.37 + 2.88 * z + e[2]) * 0.5 * expit(1.36)
        numbers = (
            normal(2.38 + 0.24 * z + e[1], 0.14) * survival + normal(1.22 + 0.41 * z + e[3], 0.20) * lambs
        ) @ numbers
        total = numbers.sum()
        log_growth, numbers = log_growth + np.log(total), numbers / total
    return log_growth / PLAIN_YEARS


def peak_memory(population: Population, years: int) -> float:
    tracemalloc.start()
    stochastic_growth(population, Environment(), Run(1, 16, years))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    populations = {}
    for name, study in MODELS.items():
        model = Population.build(study)
        choice = choose_mesh(model, Environment(), seed=1)
        meshes = {
            "100 points": replace(model.mesh, points=100, correct_eviction=False),
            "100 points, eviction corrected": replace(model.mesh, points=100),
            f"chosen mesh ({choice.mesh.points} points, error {choice.error:.1g})": choice.mesh,
        }
        # The draws are copies, but each is set up afresh, as a posterior draw is.
        draws = model.parameters.take(np.zeros(DRAWS, dtype=int))
        populations |= {
            f"{name}, {label}": replace(model, mesh=mesh, parameters=draws) for label, mesh in meshes.items()
        }
    square = np.random.default_rng(1).random((600, 600))
    tasks = {label: partial(stochastic_growth, model, Environment(), RUN) for label, model in populations.items()}
    seconds = best_times(tasks | {"numpy": plain_numpy, "product": lambda: square @ square}, rounds=5)
    plain, product_rate = seconds["numpy"] / PLAIN_YEARS, 2 * 600**3 / seconds["product"]
    r_time = float(run_r("kernel.R") or "nan")

    print(f"NumPy: {plain * 1e6:.1f} us a year, log growth {plain_numpy():.3f}.")
    print(f"R with outer: {r_time * 1e6:.0f} us a year.")
    print(f"Matrix-product rate of this machine (BLAS, 600 x 600): {product_rate / 1e9:.0f} GFLOP/s.\n")
    print("| Model and mesh | us a year | x NumPy | x R | Share of the product rate | Log growth |")
    print("|---" * 6 + "|")
    for label, model in populations.items():
        ours = seconds[label] / KERNEL_YEARS
        products = len({(flow.target, flow.mean) for flow in model.flows}) * (1 + model.mesh.correct_eviction)
        share = products * 2 * model.mesh.points**2 / ours / product_rate
        ratios = f"{plain / ours:.0f} | {r_time / ours:.0f}" if label.startswith("simple") else "|"
        print(f"| {label} | {ours * 1e6:.3f} | {ratios} | {share:.0%} | {tasks[label]().by_draw.mean():.4f} |")
    model = Population.build(MODELS["simple"])
    print("\nPeak memory:", "; ".join(f"{peak_memory(model, n):.1f} MB for {n:,} years" for n in (10_000, 100_000)))


if __name__ == "__main__":
    main()
