"""Effective draws per CPU second of our fit, beside Stan, JAGS and lme4, on simulated records.

Our time is everything from the records to a diagnosed fit, with any retries. The smallest bulk ESS is taken over the
intercepts, slopes, SDs, loadings and year SDs, which all three samplers have. lme4 does less: it gives a point estimate
of each rate alone, with no axis.
"""

import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from common import MODELS, PEERS, best_times, run_r

# isort: split
import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from vitalaxes.inference.fit import fit_rates
from vitalaxes.inference.posterior import Fit
from vitalaxes.inference.settings import FitSettings
from vitalaxes.inference.stan.embedded import EmbeddedPosterior, translated
from vitalaxes.inference.stan.engines import Sampler
from vitalaxes.questions.simulation.replicate import sample_records, study_to_fit, true_population
from vitalaxes.records.fitted.census import Census
from vitalaxes.records.fitted.observations import gather
from vitalaxes.records.table import Records
from vitalaxes.seeds import generator
from vitalaxes.spec.config import SimulationCounts, Stan

DATA_SETS = 3
USABLE_RHAT = 1.05  # beyond it, an ESS says too little to divide by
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


class Sampled(NamedTuple):
    seconds: float
    ess: float
    rhat: float
    divergences: int = 0

    @classmethod
    def of(cls, seconds: float, draws: np.ndarray, divergences: int = 0) -> "Sampled":
        """From (chain, draw, parameter)."""
        by_parameter = np.moveaxis(draws, 2, 0)
        ess, rhat = array_stats.ess(by_parameter, method="bulk").min(), array_stats.rhat(by_parameter).max()
        return cls(seconds, float(ess), float(rhat), divergences)


def ours(records: Census) -> Sampled:
    translated.cache_clear()  # each program's time includes its translation
    start = time.process_time()
    result = fit("simple", records)
    seconds = time.process_time() - start
    draws = np.stack([result.tree["posterior"][key].to_numpy() for key in result.model.estimated], axis=2)
    return Sampled.of(seconds, draws, result.verdict.divergences)


def plain_stan(records: Census) -> Sampled:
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
    translated.cache_clear()
    start = time.process_time()
    samples = EmbeddedPosterior(PEERS / "rows.stan", data).sample(Sampler(seed=1))
    seconds = time.process_time() - start
    shared = [samples.variables[key] for key in ("intercept", "slope", "sigma", "loading", "year_sd")]
    return Sampled.of(seconds, np.concatenate(shared, axis=2), int(samples.statistics["diverging"].sum()))


def in_r(records: Census) -> tuple[Sampled, float]:
    """JAGS's draws, and lme4's seconds; NaN where either is absent."""
    parts = [
        pd.DataFrame({"rate": number, "year": part.year + 1, "size": part.size, "response": part.response})
        for number, part in enumerate((records.rates[rate] for rate in RATES), start=1)
    ]
    with tempfile.TemporaryDirectory() as folder:
        rows, draws = Path(folder) / "rows.csv", Path(folder) / "draws.csv"
        pd.concat(parts).to_csv(rows, index=False)
        lme4 = float(run_r("lme4.R", rows) or "nan")
        if (seconds := run_r("jags.R", rows, draws)) is None:
            return Sampled(np.nan, np.nan, np.nan), lme4
        table = pd.read_csv(draws)
    return Sampled.of(float(seconds), table.to_numpy().reshape(2, -1, table.shape[1])), lme4


def main() -> None:
    print("| Data set | Program | CPU seconds | Smallest bulk ESS | R-hat | Divergences | Ours, in ESS a second |")
    print("|---" * 7 + "|")
    fit("simple", census("simple", 1), attempts=1)  # loads the libraries
    for seed in range(1, DATA_SETS + 1):
        records = census("simple", seed)
        own, (jags, lme4) = ours(records), in_r(records)
        for program, result in {"vitalaxes": own, "Stan, centred": plain_stan(records), "JAGS, centred": jags}.items():
            ratio = own.ess / own.seconds * result.seconds / result.ess
            gain = f"{ratio:.0f}x" if result.rhat < USABLE_RHAT else "no ratio: not converged"
            checks = f"{result.ess:.0f} | {result.rhat:.3f} | {result.divergences}"
            print(f"| {seed} | {program} | {result.seconds:.1f} | {checks} | {gain} |")
        print(f"| {seed} | lme4 | {lme4:.2f} | | | | {own.seconds / lme4:.0f} times as long |", flush=True)
    print("\nOne attempt with ten times the individuals, over the usual size:")
    for seed in range(1, DATA_SETS + 1):
        sizes = {times: census("simple", seed, times) for times in (1, 10)}
        seconds = best_times(
            {f"{k}": lambda records=records: fit("simple", records, 1) for k, records in sizes.items()}, 2
        )
        print(f"  data set {seed}: {seconds['10']:.2f} s / {seconds['1']:.2f} s = {seconds['10'] / seconds['1']:.2f}")


if __name__ == "__main__":
    main()
