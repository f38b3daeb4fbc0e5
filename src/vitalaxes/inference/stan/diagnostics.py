"""Whether a fit has converged, by the rank-normalised measures of Vehtari et al. (2021)."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from vitalaxes.inference.mixing import mixing

LARGEST_RHAT = 1.01
SMALLEST_ESS = 400
SMALLEST_EBFMI = 0.3


@dataclass(frozen=True)
class Verdict:
    """The worst value of each measure, and what falls short."""

    rhat: float
    ess_bulk: float
    ess_tail: float
    divergences: int
    ebfmi: float

    @property
    def problems(self) -> list[str]:
        # Written so that NaN, from a chain that never moved, fails.
        checks = [
            (self.rhat < LARGEST_RHAT, f"R-hat {self.rhat:.3f}"),
            (self.ess_bulk >= SMALLEST_ESS, f"bulk ESS {self.ess_bulk:.0f}"),
            (self.ess_tail >= SMALLEST_ESS, f"tail ESS {self.ess_tail:.0f}"),
            (self.divergences == 0, f"{self.divergences} divergences"),
            (self.ebfmi >= SMALLEST_EBFMI, f"E-BFMI {self.ebfmi:.2f}"),
        ]
        return [problem for passed, problem in checks if not passed]


def diagnose(posterior: xr.Dataset, statistics: xr.Dataset) -> xr.Dataset:
    """R-hat and ESS of every quantity not marked as derived; divergences and E-BFMI of every chain."""
    names, blocks = [], []
    for key, variable in posterior.items():
        if variable.attrs.get("derived"):
            continue
        labels = [variable[dimension].to_numpy() for dimension in variable.dims[2:]]
        for index in np.ndindex(variable.shape[2:]):
            inside = ", ".join(str(label[i]) for label, i in zip(labels, index, strict=True))
            names.append(f"{key}[{inside}]" if inside else str(key))
        blocks.append(variable.to_numpy().reshape(*variable.shape[:2], -1))
    draws = np.ascontiguousarray(np.moveaxis(np.concatenate(blocks, axis=2), 2, 0))
    energy = statistics["energy"].to_numpy()
    with np.errstate(all="ignore"):
        measures = {
            **{key: ("quantity", values) for key, values in mixing(draws).items()},
            "divergences": ("chain", statistics["diverging"].sum("draw").to_numpy().astype(int)),
            "ebfmi": ("chain", np.mean(np.diff(energy) ** 2, axis=1) / energy.var(axis=1)),
        }
    return xr.Dataset(measures, coords={"quantity": names})


def judge(diagnostics: xr.Dataset) -> Verdict:
    return Verdict(
        rhat=float(diagnostics["rhat"].max(skipna=False)),
        ess_bulk=float(diagnostics["ess_bulk"].min(skipna=False)),
        ess_tail=float(diagnostics["ess_tail"].min(skipna=False)),
        divergences=int(diagnostics["divergences"].sum()),
        ebfmi=float(diagnostics["ebfmi"].min(skipna=False)),
    )
