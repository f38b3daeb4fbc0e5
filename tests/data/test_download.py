import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from vitalaxes.data import download
from vitalaxes.data.download import Source, fetch, reachable
from vitalaxes.errors import InputError
from vitalaxes.planning.sources import Sources
from vitalaxes.spec.config import Config

CONTENT = b"year,count\n" * 5000
CLOSED = "http://127.0.0.1:9"
SOURCE = Source("set", "a file.csv", hashlib.sha256(CONTENT).hexdigest(), f"{CLOSED}/upstream")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        behaviour = self.path.split("/")[1]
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


def test_a_server_that_never_answers_counts_as_no_network(monkeypatch):
    monkeypatch.setattr(download, "PROBE_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert not reachable(f"http://127.0.0.1:{silent.getsockname()[1]}/file")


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
