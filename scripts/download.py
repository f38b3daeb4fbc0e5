from pathlib import Path

from _job import job

from vitalaxes.data.download import fetch, manifest
from vitalaxes.spec.config import Config
from vitalaxes.workflow.sources import Sources

with job(snakemake):
    # Where a file comes from is no param: the checksum says what it is.
    sources = Sources.from_config(Config.model_validate(snakemake.config))
    fetch(manifest()[snakemake.wildcards.path], Path(snakemake.output.file), sources.mirror, sources.base_url)
