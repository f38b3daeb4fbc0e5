"""The slice of a run that each rule gets.

A rule's params hold all that its result depends on and nothing else, so reruns are exact.
"""

from importlib.metadata import version
from pathlib import Path
from typing import Any

from vitalaxes.data.download import public_source
from vitalaxes.inference.cmdstan import installation
from vitalaxes.locations import WORKFLOW
from vitalaxes.spec.analyses import MAIN
from vitalaxes.spec.config import Sampling
from vitalaxes.workflow.catalogue import catalogue, claims
from vitalaxes.workflow.digest import code_digest
from vitalaxes.workflow.plan import Plan
from vitalaxes.workflow.products import figure_labels

SHOWN = [
    *(
        "trust",
        "diagnostics",
        "rows",
        "parameters",
        "smooth_fits",
        "smooth_choices",
        "model_comparison",
        "life_history",
    ),
    *("integrated_diagnostics", "integrated_records", "integrated_parameters"),
    *("density_forms", "joint_diagnostics", "joint_parameters"),
]


def code(script: str, *references: str) -> str:
    return code_digest(WORKFLOW / "scripts" / f"{script}.py", *references)


def records_task(plan: Plan, dataset: str) -> dict[str, Any]:
    entry, kind = catalogue().datasets[dataset], plan.kinds[dataset]
    make = str(entry.standin if kind == "standin" else entry.tidy)
    seed = plan.seed("standin", dataset) if kind == "standin" else None
    return {"kind": kind, "make": make, "seed": seed, "code": code("records", make)}


def tables_spec(plan: Plan, study: str, variant: str = MAIN) -> str:
    return plan.variant(study, variant).data_in_use().model_dump_json(exclude={"tables": {"__all__": {"file"}}})


def sampler_task(plan: Plan, sampling: Sampling) -> dict[str, Any]:
    cmdstan = installation() if plan.config.stan.engine != "embedded" else None
    return {
        "sampling": sampling.model_dump(),
        "stan": plan.config.stan.model_dump(),
        "scale": plan.config.scale,
        "engine": cmdstan.name if cmdstan else version("stanli"),
    }


def fit_task(plan: Plan, study: str, variant: str) -> dict[str, Any]:
    return sampler_task(plan, plan.config_of(study).counts.sampling) | {
        "name": variant,
        # As text, because the order of rates and tables matters and the cache sorts keys.
        "model": plan.variant(study, variant).rate_model().model_dump_json(),
        "tables": tables_spec(plan, study, variant),
        "data": plan.data_kind(study),
        "seed": plan.seed(study, "fit", variant),
        "code": code("fit"),
    }


def cross_validation_task(plan: Plan, study: str, variant: str) -> dict[str, Any]:
    return fit_task(plan, study, variant) | {
        "counts": plan.config_of(study).counts.cross_validation.model_dump(),
        "seed": plan.seed(study, "cross_validation", variant),
        "code": code("cross_validation"),
    }


def study_for(plan: Plan, study: str, analysis: str) -> str:
    """The study as JSON, less all that this analysis does not use."""
    return plan.studies[study].for_jobs([analysis], plan.analysis_variants(study, analysis))


def analysis_inputs(plan: Plan, study: str, analysis: str) -> dict[str, Any]:
    weather = getattr(getattr(plan.studies[study].analyses, analysis), "climates", None)
    return {"fits": plan.fits(study, plan.analysis_variants(study, analysis))} | (
        plan.record_files(study) if weather else {}
    )


def step_inputs(plan: Plan, study: str, name: str) -> dict[str, Any]:
    entry = plan.products[study].steps[name]
    fits = plan.fits(study) if entry.fits == "all" else [f"results/{study}/fits/{fit}.nc" for fit in entry.fits]
    return {"fits": fits, "tables": plan.table_files(study, entry.needs)} | (
        plan.record_files(study) if entry.reads else {}
    )


def step_task(plan: Plan, study: str, name: str) -> dict[str, Any]:
    entry, spec = plan.products[study].steps[name], plan.studies[study]
    counts = plan.config_of(study).counts
    no_sampler: dict[str, Any] = {"sampling": {}, "stan": {}, "scale": plan.config.scale}
    return (sampler_task(plan, counts.sampling) if entry.saves or entry.samples else no_sampler) | {
        "name": name,
        "run": entry.run,
        "study": spec.for_jobs(entry.analyses, spec.variants if entry.fits else ()),
        "reads": [] if plan.lacks_records(study) else entry.reads,
        "counts": counts.model_dump(include={entry.counts or ""}),
        "data": plan.data_kind(study) if plan.data_kind(study) == "standin" else entry.data or plan.data_kind(study),
        "seed": plan.seed(study, entry.seed_of or name),
        "code": code("step", entry.run),
    }


def analysis_task(plan: Plan, study: str, analysis: str) -> dict[str, Any]:
    run = catalogue().analyses[analysis].run
    return {
        "study": study_for(plan, study, analysis),
        "analysis": analysis,
        "run": run,
        "runs": getattr(plan.config_of(study).counts, catalogue().analyses[analysis].counts).model_dump(),
        "stamp": plan.stamp(study).fields(),
        "seed": plan.seed(study, analysis),
        "code": code("analysis", run),
    }


def figure_task(plan: Plan, study: str, figure: str) -> dict[str, Any]:
    entry, labels = plan.figure(study, figure), figure_labels(plan.studies[study])
    labels |= plan.published[study].options if study in plan.published else {}
    return {
        "draw": entry.draw,
        "options": labels | entry.options,
        "code": code("figure", entry.draw),
    }


def source_text(plan: Plan, study: str) -> str:
    dataset, data = plan.dataset(study), plan.studies[study].data
    parts = list(
        dict.fromkeys(f"{Path(table.file).name}." for table in (data.tables.values() if data else []) if table.file)
    )
    public = filter(None, (public_source(table.file) for table in (data.tables.values() if data else []) if table.file))
    credits = catalogue().credits
    parts += dict.fromkeys(credits.get(source.path) or credits.get(source.dataset, "") for source in public)
    if data and data.simulated:
        parts.append("These records are simulated.")
    if plan.lacks_records(study):
        parts.append(
            f"The data set '{plan._named_dataset(study)}' could not be had, so all that needs it was left out."
        )
    elif dataset and plan.kinds[dataset] == "standin":
        parts.append(
            f"Records simulated from {Path(plan.raw_files(dataset)[0]).name}. They say nothing about the species."
        )
    elif dataset:
        parts.append(catalogue().datasets[dataset].credit)
    parts += [plan.published[study].credit] if study in plan.published else []
    return " ".join(parts).strip() or "No records: every parameter is given in the study file."


def summary_task(plan: Plan, study: str) -> dict[str, Any]:
    spec, published = plan.studies[study], plan.published.get(study)
    shown = [
        table
        for table in plan.tables(study)
        if table in SHOWN or table in (published.shown if published else []) or table.endswith("_mesh")
    ]
    return {
        "heading": {
            "name": study,
            "title": spec.title or study,
            "question": spec.question,
            "source": source_text(plan, study),
        },
        "captions": {name: entry.caption for name, entry in plan.figures(study).items()},
        "shown": shown,
        "all_simulated": plan.data_kind(study) == "simulated",
        "findings": published.findings if published else None,
        "claims": claims(study) if published else [],
        "stamp": plan.stamp(study).fields(),
        "code": code("summary", *([published.findings] if published else [])),
    }


def checksummed_files(plan: Plan, study: str) -> list[str]:
    own = [path for key, path in plan.record_files(study).items() if key != "records"]
    return list(dict.fromkeys(own)) + (plan.raw_files(dataset) if (dataset := plan.dataset(study)) else [])


def provenance_task(plan: Plan, study: str) -> dict[str, Any]:
    packages = [
        "vitalaxes",
        "snakemake",
        "stanli",
        "cmdstanpy",
        "numpy",
        "scipy",
        "numba",
        "pandas",
        "arviz-stats",
    ]
    return {
        "data": plan.data_kind(study),
        "config": plan.config_of(study).model_dump(mode="json", exclude={"data_mirror", "data_url"}),
        "study": plan.studies[study].model_dump(mode="json"),
        "versions": {package: version(package) for package in packages},
    }
