"""Effective draws per CPU second of our fit, beside a plain Stan program and JAGS, on simulated records.

Our time is everything from the records to a diagnosed fit, with any retries. The smallest bulk ESS is taken over the
intercepts, slopes, SDs, loadings and year SDs, which all three programs have.
"""

import tempfile
import time
from pathlib import Path

from common import MODELS, PEERS, best_times, run_r

# isort: split
import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from vitalaxes.data.observations import Census, gather
from vitalaxes.data.records import Records
from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.posterior import Fit
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.engines import Sampler, sample
from vitalaxes.questions.simulation.replicate import sample_records, study_to_fit, true_population
from vitalaxes.seeds import generator
from vitalaxes.spec.config import SimulationCounts, Stan

DATA_SETS = 3
RATES = ["survival", "growth", "reproduction", "recruit_size"]


def census(model: str, seed: int, times_the_individuals: int = 1) -> Census:
    study, k = MODELS[model], times_the_individuals
    changes = {"lengths": [25], "individuals": (20 * k, 150 * k), "population": 500 * k}
    spec = study.analyses.simulation.model_copy(update=changes)
    truth = true_population(study, spec, generator(seed, "correlations"))
    rows = sample_records(truth, spec, 25, 50, generator(seed, "records"))[25]
    return gather(study_to_fit(study, spec, "factor"), {"individuals": Records("simulated", rows)})


def fit(model: str, records: Census, attempts: int = 4) -> Fit:
    study = study_to_fit(MODELS[model], MODELS[model].analyses.simulation, "factor")
    sampling = SimulationCounts().sampling.model_copy(update={"attempts": attempts})
    return fit_rates(study.rate_model(), records, FitSettings(1, sampling, Stan(engine="embedded")))


def ours(model: str, records: Census) -> tuple[float, float]:
    start = time.process_time()
    result = fit(model, records)
    seconds = time.process_time() - start
    return seconds, float(result.tree["diagnostics"]["ess_bulk"].sel(quantity=result.model.estimated).min())


def smallest_ess(draws: np.ndarray) -> float:
    return float(array_stats.ess(np.moveaxis(draws, 2, 0), method="bulk").min())


def plain_stan(records: Census) -> tuple[float, float]:
    """With Stan's default settings, in the same engine."""
    rows = [records.rates[rate] for rate in RATES]
    data = {
        "n_years": len(records.years),
        "n": [len(part.year) for part in rows],
        "year": np.concatenate([part.year + 1 for part in rows]),
        "size_now": np.concatenate([part.size for part in rows]),
        "survived": rows[0].response.astype(int),
        "next_size": rows[1].response,
        "reproduced": rows[2].response.astype(int),
        "recruit_size": rows[3].response,
    }
    start = time.process_time()
    draws = sample(PEERS / "rows.stan", data, Sampler(seed=1, chains=2), engine="embedded", scratch=Path()).variables
    seconds = time.process_time() - start
    shared = [draws[key] for key in ("intercept", "slope", "sigma", "loading", "year_sd")]
    return seconds, smallest_ess(np.concatenate(shared, axis=2))


def jags(records: Census) -> tuple[float, float]:
    parts = [
        pd.DataFrame({"rate": number, "year": part.year + 1, "size": part.size, "response": part.response})
        for number, part in enumerate((records.rates[rate] for rate in RATES), start=1)
    ]
    with tempfile.TemporaryDirectory() as folder:
        rows, draws = Path(folder) / "rows.csv", Path(folder) / "draws.csv"
        pd.concat(parts).to_csv(rows, index=False)
        if (seconds := run_r("jags.R", rows, draws)) is None:
            return np.nan, np.nan
        table = pd.read_csv(draws)
    return float(seconds), smallest_ess(table.to_numpy().reshape(2, -1, table.shape[1]))


def main() -> None:
    print("| Data set | Program | CPU seconds | Smallest bulk ESS | ESS a second | Ours is better by |")
    print("|---" * 6 + "|")
    for seed in range(1, DATA_SETS + 1):
        records = census("simple", seed)
        results = {"vitalaxes": ours("simple", records), "plain Stan": plain_stan(records), "JAGS": jags(records)}
        results["vitalaxes, complex model"] = ours("complex", census("complex", seed))
        our_rate = results["vitalaxes"][1] / results["vitalaxes"][0]
        for program, (seconds, ess) in results.items():
            ratio = "" if program.startswith("vitalaxes") else f"{our_rate * seconds / ess:.0f}x"
            print(f"| {seed} | {program} | {seconds:.1f} | {ess:.0f} | {ess / seconds:.1f} | {ratio} |", flush=True)
    print("\nOne attempt with ten times the individuals, over the usual size:")
    for seed in range(1, DATA_SETS + 1):
        sizes = {times: census("simple", seed, times) for times in (1, 10)}
        seconds = best_times(
            {f"{k}": lambda records=records: fit("simple", records, 1) for k, records in sizes.items()}, 2
        )
        print(f"  data set {seed}: {seconds['10']:.2f} s / {seconds['1']:.2f} s = {seconds['10'] / seconds['1']:.2f}")


if __name__ == "__main__":
    main()
