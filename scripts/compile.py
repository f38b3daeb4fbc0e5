import shutil
from pathlib import Path

from _setup import logged

from vitalaxes.inference.stan.cmdstan import executable
from vitalaxes.inference.stan.programs import PROGRAMS
from vitalaxes.progress import log
from vitalaxes.results import writing

with logged(snakemake):
    target = Path(snakemake.output.executable)
    built = executable(PROGRAMS / f"{snakemake.wildcards.program}.stan", target.parent)
    with writing(target) as scratch:
        shutil.copy(built, scratch)
    log.info("%s is ready", built)
