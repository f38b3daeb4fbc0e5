"""Run one job."""

import _setup  # noqa: F401

from vitalaxes.jobs.orders import Order, carry_out, handed_over

order = Order(
    job=snakemake.params.job,
    makes=list(snakemake.output),
    needs=list(snakemake.input.needs),
    executables=list(snakemake.input.executables),
    threads=snakemake.threads,
    log=snakemake.log[0],
)
if not handed_over(order):
    carry_out(order)
