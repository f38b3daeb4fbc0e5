"""How to run a fit."""

from dataclasses import dataclass, field
from pathlib import Path

from vitalaxes.spec.config import Sampling, Stan


@dataclass(frozen=True)
class FitSettings:
    """`name`, `data` and `scale` are written on the fit."""

    seed: int
    sampling: Sampling = field(default_factory=Sampling)
    stan: Stan = field(default_factory=Stan)
    threads: int = 1
    scratch: Path = Path()
    name: str = "fit"
    data: str = "field"
    scale: str = "standard"
    executables: tuple[Path, ...] = ()  # those that the workflow has compiled with CmdStan

    def labels(self) -> dict[str, str]:
        return {"name": self.name, "data": self.data, "scale": self.scale}
