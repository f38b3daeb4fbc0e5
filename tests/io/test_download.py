import hashlib
import threading
import time
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from vitalaxes.errors import InputError
from vitalaxes.io import network
from vitalaxes.io.download import Source, fetch
from vitalaxes.planning.sources import Sources
from vitalaxes.spec.config import Config

CONTENT = b"year,count\n" * 5000
CLOSED = "http://127.0.0.1:9"
SOURCE = Source("set", "a file.csv", hashlib.sha256(CONTENT).hexdigest(), f"{CLOSED}/upstream")


ASKED = Counter()


class Handler(BaseHTTPRequestHandler):
    """A path that starts /busy,cut,good/ is answered in each way in turn, and then always in the last."""

    def do_GET(self):
        turns = (script := self.path.split("/")[1]).split(",")
        behaviour = turns[min(ASKED[script], len(turns) - 1)]
        ASKED[script] += 1
        if behaviour in ("slow", "dropped"):
            time.sleep(1.0 if behaviour == "slow" else 0)
            return
        if behaviour in ("busy", "limited"):
            self.send_response(503 if behaviour == "busy" else 429)
            self.send_header("Retry-After", "7" if behaviour == "limited" else "")
            self.end_headers()
            return
        if behaviour == "missing" or (behaviour != "anything" and not self.path.endswith("/set/a%20file.csv")):
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write({"cut": CONTENT[:999], "altered": CONTENT[::-1]}.get(behaviour, CONTENT))

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """Noted, and not waited for."""
    ASKED.clear()
    monkeypatch.setattr("tenacity.nap.time", SimpleNamespace(sleep=(noted := []).append))
    return noted


@pytest.mark.parametrize(
    ("script", "expected"),
    [("busy,dropped,cut,busy,good", [0.25, 0.5, 1, 2]), ("altered,good", [0.25]), ("limited,good", [7])],
)
def test_a_passing_fault_is_tried_again_after_longer_and_longer_pauses(server, tmp_path, pauses, script, expected):
    fetch(SOURCE, tmp_path / "file", base_url=f"{server}/{script}")
    assert ((tmp_path / "file").read_bytes(), pauses) == (CONTENT, expected)


@pytest.mark.parametrize(("script", "requests"), [("missing", 1), ("altered", 2), ("busy", 8)])
def test_a_lasting_fault_is_given_up(server, tmp_path, script, requests):
    with pytest.raises(InputError):
        fetch(SOURCE, tmp_path / "file", base_url=f"{server}/{script}")
    assert ASKED[script] == requests


@pytest.mark.parametrize("script", ["slow", "busy", "limited", "dropped", "missing"])
def test_a_server_that_is_there_never_turns_a_run_to_stand_ins(server, tmp_path, monkeypatch, script):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("VITALAXES_DATA", raising=False)
    monkeypatch.setattr(network, "ANSWER_SECONDS", 0.3)
    assert Sources.from_config(Config(data_url=f"{server}/{script}")).kind("eryngium") == "field"


def test_a_download_is_verified_and_kept(server, tmp_path):
    fetch(SOURCE, tmp_path / "file", base_url=f"{server}/good/")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [CONTENT]


@pytest.mark.parametrize(
    ("behaviour", "message"),
    [
        ("altered", "wrong checksum"),
        ("cut", "download failed"),
        ("missing", "404"),
        (None, "download failed"),
    ],
)
def test_a_bad_download_is_explained_and_leaves_nothing(server, tmp_path, behaviour, message):
    with pytest.raises(InputError, match=f"{message}.*VITALAXES_DATA"):
        fetch(SOURCE, tmp_path / "file", base_url=behaviour and f"{server}/{behaviour}")
    assert list(tmp_path.iterdir()) == []


def test_the_mirror_comes_first_and_is_verified_too(tmp_path):
    (tmp_path / "set").mkdir()
    (tmp_path / SOURCE.path).write_bytes(CONTENT)
    fetch(SOURCE, tmp_path / "copy", mirror=tmp_path)
    assert (tmp_path / "copy").read_bytes() == CONTENT
    (tmp_path / SOURCE.path).write_bytes(b"edited")
    with pytest.raises(InputError, match=r"a file\.csv: wrong checksum"):
        fetch(SOURCE, tmp_path / "second", mirror=tmp_path)
    assert not (tmp_path / "second").exists()


def test_the_data_setting_decides_between_field_and_standin(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("VITALAXES_DATA", raising=False)

    def kind(**settings):
        return Sources.from_config(Config(**settings)).kind("eryngium")

    assert kind(data_url=f"{server}/anything") == "field"
    assert kind(data_url=f"{server}/anything", data="standin") == "standin"
    assert kind(data_url=CLOSED) == "standin"
    with pytest.raises(InputError, match=r"hindle-eryngium/DemographicData\.rda, and set VITALAXES_DATA"):
        kind(data_url=CLOSED, data="field")
    with pytest.raises(InputError, match="not a folder"):
        kind(data_mirror="mistyped")
