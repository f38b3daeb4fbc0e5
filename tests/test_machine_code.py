"""Compiled code is reused, and is never stale. Each run is a new process, on a small copy of the package."""

import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from workflow_runs import run

from vitalaxes.fingerprints import imported_files
from vitalaxes.locations import PACKAGE

INNER = "from vitalaxes.machine_code import compiled\nFACTOR = 2\n@compiled()\ndef inner(x):\n    return FACTOR * x\n"
OUTER = """from vitalaxes.machine_code import compiled
from vitalaxes.inner import inner
@compiled()
def outer(x):
    return inner(x) + 1
"""
PROGRAM = "from vitalaxes.outer import outer; print(outer(10), len(outer.stats.cache_hits))"


@pytest.fixture
def package(tmp_path):
    (folder := tmp_path / "vitalaxes").mkdir()
    for file in imported_files([PACKAGE / "__init__.py", PACKAGE / "machine_code.py"]):
        shutil.copy(file, folder)
    (folder / "inner.py").write_text(INNER)
    (folder / "outer.py").write_text(OUTER)
    return folder


def value_and_hits(package, **variables):
    variables = os.environ | {"VITALAXES_CACHE": str(package.parent / "cache")} | variables
    return tuple(map(int, run(sys.executable, "-B", "-c", PROGRAM, cwd=package.parent, env=variables).split()))


def test_an_edit_to_a_file_that_is_compiled_in_gives_the_new_value(package):
    assert value_and_hits(package) == (21, 0)
    assert value_and_hits(package) == (21, 1)
    (package / "inner.py").write_text(INNER.replace("= 2", "= 3"))
    assert value_and_hits(package) == (31, 0)
    assert not (package / "__pycache__").exists()


def test_of_processes_that_start_together_one_compiles(package):
    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(value_and_hits, [package] * 3)) == [(21, 0), (21, 1), (21, 1)]


def test_unlike_processors_share_a_cache_and_no_entry(package):
    assert value_and_hits(package) == (21, 0)
    assert value_and_hits(package, NUMBA_CPU_NAME="generic") == (21, 0)
    assert len(list(package.parent.glob("cache/numba/*/*/outer.*.nbi"))) == 2
    assert value_and_hits(package) == (21, 1)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_entry_is_replaced(package, suffix):
    value_and_hits(package)
    (entry,) = package.parent.glob(f"cache/numba/*/*/outer.*.{suffix}")
    entry.write_bytes(entry.read_bytes()[:60])
    assert [value_and_hits(package) for _ in range(2)] == [(21, 0), (21, 1)]


def test_with_nowhere_to_write_it_still_runs(package):
    (package / "__pycache__").touch()  # a file in a folder's place stops even root
    assert value_and_hits(package, VITALAXES_CACHE=str(package / "__pycache__" / "cache")) == (21, 0)


def test_the_projection_loop_is_keyed_on_every_compiled_file():
    folder = PACKAGE / "population" / "compiled"
    assert {folder / "gaussian.py", PACKAGE / "lanes.py"} <= imported_files([folder / "machine.py"])
    uses_numbas_own = [file.name for file in PACKAGE.rglob("*.py") if b"cache=True" in file.read_bytes()]
    assert uses_numbas_own == []
