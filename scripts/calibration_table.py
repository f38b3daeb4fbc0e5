from _job import job

from vitalaxes.analysis.calibration import rank_histograms
from vitalaxes.results import write_table
from vitalaxes.workflow.job_files import count_failures, read_batches

with job(snakemake):
    ranks, scale = read_batches(snakemake.input.ranks, snakemake.params.replicates)
    stamp = count_failures(ranks.drop_duplicates("replicate"), scale)
    write_table(rank_histograms(ranks), snakemake.output.tables[0], stamp)
