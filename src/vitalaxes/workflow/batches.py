"""Replicates, batched into jobs so that start-up does not dominate."""

from typing import Any

from vitalaxes.workflow import tasks
from vitalaxes.workflow.plan import Plan

SIMULATION_BATCH = 2  # of nine fits each
CALIBRATION_BATCH = 20


def _task(plan: Plan, size: int, batch: int, *labels: str) -> dict[str, Any]:
    return tasks.sampler_task(plan, plan.config.counts.simulation.sampling) | {
        "data": "simulated",
        "seeds": [[number, plan.seed(*labels, number)] for number in range(batch * size, (batch + 1) * size)],
    }


def simulation_task(plan: Plan, study: str, variant: str, batch: int) -> dict[str, Any]:
    return _task(plan, SIMULATION_BATCH, batch, study, variant) | {
        "name": variant,
        "study": plan.studies[study].variant(variant).for_jobs(["simulation"]),
        "counts": plan.config.counts.simulation.model_dump(exclude={"replicates", "calibration_replicates"}),
        "code": tasks.code("simulation_batch"),
    }


def batch_files(plan: Plan, study: str, table: str) -> list[str]:
    batches = range(-(-plan.config.counts.simulation.replicates // SIMULATION_BATCH))
    variants = plan.analysis_variants(study, "simulation")
    return [f"results/{study}/replicates/{variant}-{batch}-{table}.csv" for variant in variants for batch in batches]


def calibration_task(plan: Plan, batch: int) -> dict[str, Any]:
    return _task(plan, CALIBRATION_BATCH, batch, "calibration") | {
        "name": "calibration",
        "code": tasks.code("calibration_batch"),
    }


def calibration_batches(plan: Plan) -> range:
    return range(-(-plan.config.counts.simulation.calibration_replicates // CALIBRATION_BATCH))
