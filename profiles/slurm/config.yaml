# vitalaxes run --profile slurm. See docs/clusters.md.
# Memory and time are in the rules. Pass your account and partition with --default-resources.
executor: slurm
jobs: 100
local-cores: 2 # for downloads, figures and reports, on the submitting host
retries: 2 # each with more memory and time
latency-wait: 60
keep-going: true
rerun-incomplete: true
