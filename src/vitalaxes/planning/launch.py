"""The plan of a Snakemake run, from how it was started."""

import json
import os
from typing import Any

from snakemake.settings.types import DeploymentMethod

from vitalaxes.planning import spaces
from vitalaxes.planning.plan import Plan

# A submitted job plans again. It must not find another answer on the network, or wait for one.
SETTLED_SOURCES = "VITALAXES_SETTLED_SOURCES"


def plan_run(workflow: Any, config: dict[str, Any]) -> Plan:
    spaces.quote_the_interpreter()
    deployment = workflow.deployment_settings
    conda = DeploymentMethod.CONDA in deployment.deployment_method
    if not workflow.is_main_process:
        return Plan(config, kind=json.loads(os.environ.get(SETTLED_SOURCES, "{}")), conda=conda)
    plan = Plan(config, conda=conda)
    plan.check_engine()
    if conda:
        # conda installs no pin file while it has no channel, although each pin names its own.
        os.environ.setdefault("CONDA_CHANNELS", "conda-forge")
        deployment.conda_prefix = spaces.conda_prefix(deployment.conda_prefix)
    os.environ[SETTLED_SOURCES] = json.dumps(plan.kinds)
    return plan
