"""`make docs`, on a copy of the manual: what the site holds, and each fault that must fail the build."""

import re
import runpy
import shutil
import subprocess
import sys

import pytest

from vitalaxes.locations import WORKFLOW

_, *ARGUMENTS = runpy.run_path(str(WORKFLOW / "make.py"))["TASKS"]["docs"][0]
PAGES = ["README.md", "CONTRIBUTING.md", "config/README.md", *(f"docs/{p.name}" for p in WORKFLOW.glob("docs/*.md"))]
# Each is added to a page of its own, and must be named by it.
FAULTS = {
    "a page that is not there": ("docs/api.md", "[a](gone.md)", "gone"),
    "a file that is not there": ("docs/data.md", "[a](examples/gone.yaml)", "gone"),
    "an anchor in another page": ("README.md", "[a](docs/records.md#gone)", "gone"),
    "an anchor in the same page": ("CONTRIBUTING.md", "[a](#gone)", "gone"),
    "an image that is not there": ("docs/soay.md", "![a](figures/gone.png)", "gone"),
    "an image on another host": ("docs/rolph.md", "![a](http://127.0.0.1:9/a.png)", "another host"),
    "a link in raw HTML": ("docs/models.md", '<a href="gone.md">a</a>', "in Markdown"),
    "a page left out of the navigation": ("docs/left-out.md", "# Left out", "toctree"),
}


def build(folder, additions):
    for name in ("docs", "config"):
        shutil.copytree(WORKFLOW / name, folder / name)
    for file in WORKFLOW.iterdir():
        if file.is_file():
            shutil.copy(file, folder)
    for page, text, *_ in additions:
        with (folder / page).open("a", encoding="utf-8") as stream:
            stream.write(f"\n{text}\n")
    command = [sys.executable, *ARGUMENTS]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)


def test_the_site_has_every_page_and_needs_no_other_host(tmp_path):
    built = build(tmp_path, [("docs/api.md", "[This address is not fetched.](http://127.0.0.1:9/)")])
    assert built.returncode == 0, built.stderr
    site = tmp_path / "site"
    assert all((site / page).with_suffix(".html").is_file() for page in PAGES)
    assert "README.html" in (site / "index.html").read_text(encoding="utf-8")
    assert all(any(site.glob(f"_downloads/*/{name}")) for name in ("LICENSE", "heliconia.yaml"))
    elsewhere = re.compile(r"""(src=|<link [^>]*href=|url\(|@import )["']?(https?:)?//""")
    files = [*site.rglob("*.html"), *site.rglob("*.css")]
    assert not [file.name for file in files if elsewhere.search(file.read_text(encoding="utf-8"))]


@pytest.fixture(scope="module")
def spoilt(tmp_path_factory):
    return build(tmp_path_factory.mktemp("spoilt"), FAULTS.values())


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_a_warning_and_warnings_fail_the_build(spoilt, fault):
    page, _, cause = FAULTS[fault]
    lines = [line for line in spoilt.stderr.replace("\\", "/").splitlines() if f"/{page}" in line]
    assert any("WARNING" in line and cause in line for line in lines), spoilt.stderr
    assert spoilt.returncode == 1
