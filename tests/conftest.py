import gc
import os
import signal

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each job of a workflow would compile the library again
# A suite that was started in the background ignores Ctrl-C, and so would the runs that some tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

LONGEST = [
    *("test_every_key_acts", "test_present_records"),
    *("test_later_studies", "test_soay", "test_own_study", "test_tutorial", "test_thistles", "test_faults"),
    *("test_trust", "test_simulation", "test_eryngium", "test_integrated", "test_examples", "test_fit"),
]


def pytest_collection_modifyitems(items):
    """The longest files start first, so that the workers finish together."""
    items.sort(key=lambda item: LONGEST.index(item.path.stem) if item.path.stem in LONGEST else len(LONGEST))
    gc.freeze()  # what has been imported need not be searched for garbage again


@pytest.fixture(autouse=True, scope="session")
def never_reach_the_real_host():
    """Downloads go to a closed port on loopback unless a test sets up a server."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VITALAXES_DATA_URL", "http://127.0.0.1:9")
        patch.setenv("NO_PROXY", "127.0.0.1")
        yield
