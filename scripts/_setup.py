"""What every script needs: the library, one thread for linear algebra, a log, and plain errors."""

import importlib.util
import logging
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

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


@contextmanager
def logged(snakemake: Any) -> Iterator[None]:
    from threadpoolctl import threadpool_limits

    from vitalaxes.errors import InputError
    from vitalaxes.progress import log

    log_file = Path(snakemake.log[0])
    log.setLevel(logging.DEBUG)
    log.propagate = False
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    job = f"{log_file.parent.name}/{log_file.stem}".removeprefix("logs/")
    for handler in (logging.FileHandler(log_file, "w", encoding="utf-8"), terminal):
        handler.setFormatter(logging.Formatter("[%(job)s] %(message)s", defaults={"job": job}))
        log.addHandler(handler)
    try:
        with threadpool_limits(1):
            yield
    except (InputError, OSError) as error:
        log.error("error: %s", error)
        sys.exit(1)
    except Exception:
        log.error("%s", traceback.format_exc())
        sys.exit(1)
