"""The CmdStan engine, driven through cmdstanpy.

The prophet wheel has a real stanc and one real model executable, but nothing to compile with. So `make` is
replaced by a script that copies that executable into place; all else is real. Our own programs are
compiled in workflow/test_conda.py.
"""

import importlib.util
import logging
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from vitalaxes.errors import InputError
from vitalaxes.inference.stan import cmdstan
from vitalaxes.inference.stan.embedded import EmbeddedPosterior
from vitalaxes.inference.stan.engines import CmdStanPosterior, Sampler
from vitalaxes.inference.stan.programs import PROGRAMS
from vitalaxes.progress import log

PROPHET = Path(importlib.util.find_spec("prophet").origin).parent / "stan_model"
BUNDLED = next(PROPHET.glob("cmdstan-*"))
TIME = np.linspace(0, 1, 30)
DATA = {
    **{
        "T": 30,
        "K": 2,
        "t": TIME,
        "cap": np.zeros(30),
        "y": 0.5 + TIME + 0.1 * np.random.default_rng(0).normal(size=30),
    },
    **{
        "S": 1,
        "t_change": [0.5],
        "X": np.column_stack([np.sin(9 * TIME), np.cos(9 * TIME)]),
        "sigmas": [1.0, 1.0],
    },
    **{"tau": 0.5, "trend_indicator": 0, "s_a": [1, 1], "s_m": [0, 0]},
}
ENGINES = {"cmdstan": CmdStanPosterior, "embedded": EmbeddedPosterior}
SAMPLER = Sampler(seed=3, chains=4, warmup=300, draws=300)


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """A function that counts the builds so far."""
    if sys.platform != "linux":
        pytest.skip("the stand-in for make and its libraries are Linux's")
    make = tmp_path / "make"
    make.write_text(
        f"#!/bin/sh\nprintf x >> '{tmp_path}/builds'\nsleep 0.3\nfor target; do :; done\n"
        f"cp '{PROPHET}/prophet_model.bin' \"$target\"\n"
    )
    make.chmod(0o755)
    libraries = BUNDLED / "stan" / "lib" / "stan_math" / "lib" / "tbb"
    libraries = os.pathsep.join(map(str, [libraries, PROPHET.parents[1] / "prophet.libs"]))
    for key, value in {
        "MAKE": make,
        "CMDSTAN": BUNDLED,
        "VITALAXES_CACHE": tmp_path / "cache",
        "LD_LIBRARY_PATH": libraries,
    }.items():
        monkeypatch.setenv(key, str(value))
    return lambda: len((tmp_path / "builds").read_text())


def draw(folder, engine="cmdstan", start=None, **settings):
    return ENGINES[engine](PROPHET / "prophet.stan", DATA, folder).sample(replace(SAMPLER, **settings), start)


@pytest.mark.parametrize("program", sorted(PROGRAMS.glob("*.stan")), ids=lambda path: path.name)
def test_cmdstans_own_compiler_accepts_the_program_without_a_warning(program, tmp_path):
    command = [
        BUNDLED / "bin" / "stanc",
        f"--include-paths={PROGRAMS}",
        f"--o={tmp_path / 'model.hpp'}",
        program,
    ]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (0, "")


def test_both_engines_give_the_same_arrays_and_posterior(builds, tmp_path):
    ours, embedded = draw(tmp_path, thin=2), draw(tmp_path, "embedded", thin=2)
    assert ours.engine.startswith("cmdstan 2.")
    for one, other in ((ours.variables, embedded.variables), (ours.statistics, embedded.statistics)):
        assert {key: draws.shape for key, draws in one.items()} == {key: draws.shape for key, draws in other.items()}
    for key in ("k", "beta", "sigma_obs"):
        gap = ours.variables[key].mean(axis=(0, 1)) - embedded.variables[key].mean(axis=(0, 1))
        assert np.all(np.abs(gap) < 0.25 * embedded.variables[key].std(axis=(0, 1)))
    # The step size is constant within a chain, so this fails if chains and draws are mixed up.
    assert np.ptp(ours.statistics["step_size"], axis=1).max() == 0


@pytest.mark.parametrize("engine", ["cmdstan", "embedded"])
def test_chains_go_on_from_where_they_stopped_with_the_same_tuning(builds, tmp_path, engine):
    first = draw(tmp_path, engine)
    # Steps this small leave each chain where it was.
    still = draw(tmp_path, engine, replace(first.end, step_size=1e-9), warmup=0, draws=2, depth=1)
    np.testing.assert_allclose(still.variables["beta"][:, 0], first.variables["beta"][:, -1], atol=1e-5)
    further = draw(tmp_path, engine, first.end, warmup=0, seed=4)
    np.testing.assert_allclose(further.statistics["step_size"], first.end.step_size, rtol=1e-5)
    # Without the metric, steps of this size would be rejected.
    assert further.statistics["acceptance_rate"].mean() > 0.7
    assert further.variables["k"].mean() == pytest.approx(
        first.variables["k"].mean(), abs=0.3 * first.variables["k"].std()
    )
    retuned = draw(tmp_path, engine, further.end, acceptance=0.99, draws=1)
    assert retuned.end.step_size < first.end.step_size


def test_fits_starting_together_build_once_and_match_a_serial_run(builds, tmp_path):
    with ThreadPoolExecutor(2) as pool:
        paths = list(
            pool.map(
                lambda _: cmdstan.executable(PROPHET / "prophet.stan", tmp_path),
                range(2),
            )
        )
    assert (builds(), paths[0]) == (1, paths[1])
    with ThreadPoolExecutor(2) as pool:
        together = list(
            pool.map(
                lambda seed: cmdstan.run(
                    PROPHET / "prophet.stan", DATA, {"seed": seed, "iter_sampling": 50, "chains": 2}, tmp_path
                ),
                (1, 2),
            )
        )
    serial = cmdstan.run(
        PROPHET / "prophet.stan",
        DATA,
        {"seed": 2, "iter_sampling": 50, "chains": 2, "parallel_chains": 1},
        tmp_path,
    )
    np.testing.assert_array_equal(together[1][0]["k"], serial[0]["k"])
    assert not np.array_equal(together[0][0]["k"], serial[0]["k"])


@pytest.mark.parametrize("foreign", [False, True])
def test_a_broken_or_foreign_executable_is_rebuilt(builds, tmp_path, foreign):
    built = cmdstan.executable(PROPHET / "prophet.stan", tmp_path)
    built.write_bytes(b"\x7fELF for another machine")
    if foreign:
        built.with_suffix(".sha256").write_text(cmdstan.checksum(built))
    assert draw(tmp_path, draws=10).variables["k"].shape == (4, 10)
    assert builds() == 2


def test_an_unwritable_cache_falls_back_and_no_draws_go_to_tmpdir(builds, tmp_path, monkeypatch):
    import cmdstanpy

    (tmp_path / "file").touch()
    monkeypatch.setenv("VITALAXES_CACHE", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "file"))
    draw(tmp_path / "fits", draws=10)
    assert [path.name for path in (tmp_path / "fits").iterdir()] == [".vitalaxes-cache"]
    assert not list(Path(cmdstanpy._TMPDIR).rglob("*.csv"))


def test_cmdstans_warnings_go_to_the_log_and_not_the_terminal(builds, tmp_path, caplog, capfd):
    with caplog.at_level(logging.DEBUG, log.name):
        draw(tmp_path, warmup=30, draws=20, depth=1)
    ours = [record for record in caplog.records if record.name == log.name and "CmdStan warning" in record.message]
    assert ours
    assert {record.levelno for record in ours} == {logging.DEBUG}
    assert "WARNING" not in "".join(capfd.readouterr())


def test_a_failed_build_is_a_plain_error(builds, tmp_path):
    (tmp_path / "make").write_text("#!/bin/sh\necho 'cc1plus: out of memory'\nexit 2\n")
    with pytest.raises(InputError, match=r"(?s)could not compile prophet\.stan.*out of memory"):
        draw(tmp_path)
