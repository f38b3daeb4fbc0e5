from pathlib import Path

import _setup  # noqa: F401

from vitalaxes.io.download import fetch, manifest
from vitalaxes.jobs.logs import logged_to
from vitalaxes.planning.sources import Sources
from vitalaxes.spec.config import Config

with logged_to(Path(snakemake.log[0])):
    # Where a file comes from is no param: the checksum says what it is.
    sources = Sources.from_config(Config.model_validate(snakemake.config))
    fetch(manifest()[snakemake.wildcards.path], Path(snakemake.output.file), sources.mirror, sources.base_url)
