import platform

from _job import job

from vitalaxes.results import checksum, write_json

with job(snakemake):
    checksums = {path: checksum(path) for path in snakemake.input.records}
    run = snakemake.params.task | {"python": platform.python_version(), "data_sha256": checksums}
    write_json(run, snakemake.output.run)
