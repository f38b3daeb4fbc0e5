usage:
  mandatory-flags:
    desc: >-
      No flag is needed. The workflow plans its jobs with the vitalaxes package, so first install that, of the same
      version, beside Snakemake (`pip install .` in a clone). To run your own study file in place of the published
      studies, pass `--config study=<file>`.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
