import os

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"


@pytest.fixture(autouse=True, scope="session")
def never_reach_the_real_host():
    """Downloads go to a closed port on loopback unless a test sets up a server."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("VITALAXES_DATA_URL", "http://127.0.0.1:9")
        patch.setenv("NO_PROXY", "127.0.0.1")
        yield
