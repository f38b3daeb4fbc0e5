# Settings of a run. README.md in this folder lists every key with its default.
# Override any of them on the command line: snakemake --cores 2 --config scale=smoke
scale: standard
