import shutil
from pathlib import Path

import _setup  # noqa: F401

from vitalaxes.inference.stan.cmdstan import executable
from vitalaxes.inference.stan.programs import PROGRAMS
from vitalaxes.jobs.logs import logged_to
from vitalaxes.progress import log
from vitalaxes.results import writing

with logged_to(Path(snakemake.log[0])):
    target = Path(snakemake.output.executable)
    built = executable(PROGRAMS / f"{snakemake.wildcards.program}.stan", target.parent)
    with writing(target) as scratch:
        shutil.copy(built, scratch)
    log.info("%s is ready", built)
