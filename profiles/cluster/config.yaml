# vitalaxes run --profile cluster, for a scheduler other than Slurm. See docs/clusters.md.
# The command is for PBS. Pass your own with --cluster-generic-submit-cmd; the job's script is added at its end.
executor: cluster-generic
cluster-generic-submit-cmd: qsub -V -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime={resources.runtime}:00
jobs: 100
local-cores: 2 # for downloads, figures and reports, on the submitting host
retries: 2 # each with more memory and time
latency-wait: 60
keep-going: true
rerun-incomplete: true
