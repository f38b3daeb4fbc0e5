"""What every script needs: the library, and one thread for linear algebra."""

import importlib.util
import os
import sys
from pathlib import Path

# Sums split over threads round differently, and results must not depend on the number of cores.
for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[_variable] = "1"
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"  # Apple's, which threadpoolctl cannot reach


def _load_library() -> None:
    """Under conda the job has no PYTHONPATH and no installed copy. Load the one that came with this script,
    and nothing else from around it."""
    workflow = Path(__file__).resolve().parents[1]
    package = workflow.parent if workflow.name == "_workflow" else workflow / "src" / "vitalaxes"
    spec = importlib.util.spec_from_file_location("vitalaxes", package / "__init__.py")
    sys.modules["vitalaxes"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["vitalaxes"])


_load_library()
