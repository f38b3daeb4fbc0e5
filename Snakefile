# The workflow is in workflow/Snakefile, where Snakemake's catalog expects it.
# A plain `include:` would lose its default target.
workflow.include("workflow/Snakefile", overwrite_default_target=True)
