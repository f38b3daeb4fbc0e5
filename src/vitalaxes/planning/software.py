"""Which Stan engine and which libraries the jobs will have: decided before any starts."""

from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version

from vitalaxes.inference.stan import toolchain
from vitalaxes.locations import ENVS
from vitalaxes.spec.base import read_yaml

RECORDED_PACKAGES = "vitalaxes snakemake stanli cmdstanpy numpy scipy numba pandas arviz-stats"
CONDA_NAMES = {"arviz-stats-core": "arviz-stats", "matplotlib-base": "matplotlib"}  # and PyPI's
_installed = cache(version)


@cache
def conda_versions(environment: str) -> dict[str, str]:
    pairs = (package.split("=") for package in read_yaml(ENVS / f"{environment}.yaml")["dependencies"])
    return {CONDA_NAMES.get(name, name): number for name, number in pairs}


@dataclass(frozen=True)
class Software:
    setting: str  # of stan.engine
    conda: bool = False  # whether each job runs in its rule's own environment

    @property
    def uses_cmdstan(self) -> bool:
        """`auto` takes no CmdStan that it merely finds: that may not work, and costs three times as much."""
        return self.setting == "cmdstan" or (self.setting == "auto" and self.conda)

    @cached_property
    def own_cmdstan(self) -> str:
        """The folder of the user's, where that is the engine."""
        return str(toolchain.installation() or "") if self.uses_cmdstan and not self.conda else ""

    @cached_property
    def engine(self) -> str:
        """As a fit records it."""
        if not self.uses_cmdstan:
            return f"embedded (stanli {_installed('stanli')})"
        number = conda_versions("fit")["cmdstan"] if self.conda else toolchain.version_of(toolchain.installation())
        return f"cmdstan {number}"

    @property
    def versions(self) -> dict[str, str]:
        own = conda_versions("fit") if self.conda else {}
        return {package: own.get(package) or _installed(package) for package in RECORDED_PACKAGES.split()}

    def check(self) -> None:
        if self.uses_cmdstan and not self.conda:
            toolchain.require(toolchain.installation())
