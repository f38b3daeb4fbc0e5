import re
from pathlib import Path

from vitalaxes.io.download import manifest
from vitalaxes.inference.stan.toolchain import EXTENSION
from vitalaxes.locations import COMPILED, ENVS, SCRIPTS
from vitalaxes.planning.digest import code_digest, projects
from vitalaxes.planning.plan import PRIORITIES
from vitalaxes.planning.reruns import fingerprint_file

# A cluster job sees all its node's cores, but was granted one.
CORES = (workflow.resource_settings.cores or 1) if workflow.is_main_process else 1


def one_of(names):
    return "|".join(map(re.escape, names))


def unformatted(path):
    """Snakemake would take a brace in the name of a folder for a wildcard."""
    return str(path).replace("{", "{{").replace("}", "}}")


def environment(name):
    """This and the scripts are the package's, so that they are found when the rules are fetched as a remote module."""
    return unformatted(ENVS / f"{name}.yaml")


def script_file(name):
    return unformatted(SCRIPTS / f"{name}.py")


def to_be_made():
    return [str(file) for job in workflow.dag.needrun_jobs() for file in job.output]


def will_project():
    return any(projects(plan.jobs[file]) for file in to_be_made() if file in plan.jobs)


def requests(minutes, megabytes):
    """With room over what was measured at each scale (docs/performance.md). A retry gets more."""
    longer, larger = (6, 2) if plan.config.scale == "thesis" else (1, 1)
    return {
        "runtime": lambda wildcards, attempt: minutes * longer * 2 ** (attempt - 1),
        "mem_mb": lambda wildcards, attempt: megabytes * larger * 2 ** (attempt - 1),
    }


def job_making(pattern):
    return lambda wildcards: plan.jobs[pattern.format(**wildcards)]


def inputs_for(pattern):
    """The input files of the job that makes this file."""

    def files(wildcards):
        job = job_making(pattern)(wildcards)
        # Building one again changes no draw. Its name changes with all that would.
        executables = [ancient(file) for file in plan.executables(job)]
        # A user's file counts by its checksum, which is in the job. Snakemake would take a brace for a wildcard.
        records = [
            ancient(file) if key in job.checksums else file for key, file in job.records.items() if "{" not in file
        ]
        # A dry run writes no fingerprint.
        fingerprint = [str(file) for file in [fingerprint_file(job)] if file.is_file()]
        return {"needs": job.needs, "records": records, "executables": executables, "fingerprint": fingerprint}

    return unpack(files)


def params_for(pattern):
    """Its description, and a fingerprint of the code that it runs."""
    job = job_making(pattern)
    return {
        "job": lambda wildcards: job(wildcards).model_dump_json(),
        "code": lambda wildcards: code_digest(job(wildcards)),
    }


def captioned_tables(study, files):
    """For `snakemake --report`. The cache needs each output to have a name."""
    labels = {"caption": "../report/table.rst", "category": study, "subcategory": "Tables"}
    captioned = [report(file, **labels) if Path(file).parent.name == "tables" else file for file in files]
    return {f"table_{index}": file for index, file in enumerate(captioned)}


wildcard_constraints:
    study=one_of(plan.studies),
    dataset=r"\w+",
    variant=r"\w+",
    figure=r"\w+",
