"""The Stan programs, by the kind of fit that each serves."""

import hashlib
import re
from functools import cache
from pathlib import Path

PROGRAMS = Path(__file__).parent
PROGRAM_OF = {
    "joint": PROGRAMS / "vital_rates.stan",
    "class_counts": PROGRAMS / "latent_axes.stan",
    "integrated": PROGRAMS / "integrated.stan",
}


def whole_text(program: Path) -> str:
    """With each included file in its place, because make cannot pass on an include path that has a space."""

    def included(line: re.Match[str]) -> str:
        return (program.parent / line[1]).read_text(encoding="utf-8")

    return re.sub(r"^ *#include +(\S+)$", included, program.read_text(encoding="utf-8"), flags=re.MULTILINE)


@cache
def parameter_names(program: Path) -> list[str]:
    text = re.sub(r"//.*", "", program.read_text(encoding="utf-8"))
    return re.findall(r"(\w+);", re.findall(r"^parameters \{(.*?)\}", text, flags=re.MULTILINE | re.DOTALL)[0])


@cache
def built_name(program: Path, *built_with: str) -> str:
    """For its executable. No other text or tool gives this name, so none can be stale."""
    key = hashlib.sha256("\n".join([whole_text(program), *built_with]).encode()).hexdigest()
    return f"{program.stem}-{key[:16]}"
