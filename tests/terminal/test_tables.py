import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from printed import checked, unspaced
from typer.testing import CliRunner

from vitalaxes.cli import app
from vitalaxes.scaffold.init import write_study
from vitalaxes.terminal.screen import Screen
from vitalaxes.terminal.tables import Table, show


def shown(*blocks, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n")
    show(Screen(stream), blocks)
    return stream.buffer.getvalue().decode(encoding)


def matrix_file(path, values, stages):
    pd.DataFrame(values, stages, stages).to_csv(path)
    return str(path)


def matrix(*arguments):
    result = CliRunner().invoke(app, ["matrix", *arguments])
    assert result.exit_code == 0, result.output
    return result.output


def test_columns_line_up_and_only_prose_wraps():
    rows = [("a name with spaces " * 2 + "end", "1234.5", "word " * 20), ("b", "7", "short")]
    lines = shown(Table("Title", ["Name", "Number", "Note"], rows, "lrw")).splitlines()
    assert max(map(len, lines)) <= 80
    assert lines[3].startswith(rows[0][0])
    assert lines[1].index("Number") + 6 == lines[3].index("1234.5") + 6 == lines[-1].index("7") + 1
    assert "".join(lines).count("word") == 20


def test_a_name_wider_than_the_screen_is_kept_whole():
    output = shown(Table("Title", ["Name", "x" * 90], [("n" * 120, "0.123456789")], "lr"))
    assert all(text in output for text in ("n" * 120, "x" * 90, "0.123456789"))


def test_text_stays_text(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    names = ["[bold]a[/bold]", ":smile:", "[/]", "\x1b[2Jb", "c\rd\x9b\u202e"]
    output = shown(*names, Table(names[3], names, [names], "l"))
    assert not re.search("[\x00-\x09\x0b-\x1f\x9b\u202e]", output)
    assert all(output.count(name) >= 3 for name in names[:3])
    assert r"\x1b[2Jb" in output


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_code_page_gets_escapes_for_what_it_lacks_and_stays_aligned(encoding):
    lines = shown(
        Table("Title", ["Stage", "N"], [("\u82d7", "1"), ("adult", "2")], "lr"), encoding=encoding
    ).splitlines()
    assert lines[-2:] == [r"\u82d7  1", "adult   2"]


def test_an_error_passes_no_escape_sequence_on(tmp_path):
    (tmp_path / "s.yaml").write_text('format_version: 1\nname: s\n"\\e[2Jkey": 1\n')
    result = CliRunner().invoke(app, ["check", str(tmp_path / "s.yaml")], color=True)
    assert (result.exit_code, "\x1b" in result.output, "[2Jkey" in result.output) == (1, False, True)


def test_check_fits_eighty_columns(tmp_path):
    write_study(tmp_path / "s.yaml")
    output = CliRunner().invoke(app, ["check", str(tmp_path / "s.yaml")]).output
    assert output.startswith("Study s: the file is valid.\n")
    assert max(map(len, output.splitlines())) <= 80
    for row in (
        "survival bernoulli intercept + size survived",
        "plant plant stems * establishment",
        "growth.sd normal(",
    ):
        assert row in checked(tmp_path / "s.yaml")


def test_growth_is_also_in_percent_and_each_stage_has_its_share_and_value(tmp_path):
    """The root is 1.5, with right vector (3, 1) and left vector (1, 3)."""
    output = unspaced(matrix(matrix_file(tmp_path / "a.csv", [[0, 4.5], [0.5, 0]], ["young", "old"])))
    assert "growth rate is 1.5: +50.0% a year" in output
    assert "young 0.75 0.6667 old 0.25 2 " in output


def test_every_number_of_the_json_has_a_label(tmp_path):
    stages = ["young", "old"]
    parts = {"u": [[0.1, 0], [0.4, 0.7]], "f": [[0, 1.0], [0, 0]], "g": [[0, 0.2], [0, 0]], "b": [[0.1, 1], [0.3, 0.6]]}
    u, f, g, b = (matrix_file(tmp_path / f"{name}.csv", values, stages) for name, values in parts.items())
    arguments = ["--survival", u, "--fecundity", f, g, "--against", b, "--start", "1,1", "--years", "20"]
    output, result = matrix(*arguments), json.loads(matrix(*arguments, "--json"))
    numbers = {key: value for key, value in result.items() if type(value) in (int, float) and key != "format_version"}
    assert len(numbers) > 35
    assert [key for key, value in numbers.items() if f" {value:.6g}  {key}\n" not in output] == []
    assert max(len(line) for line in output.splitlines() if "  " in line) <= 80


@pytest.mark.parametrize(("size", "fits"), [(20, True), (60, False)])
def test_a_big_matrix_keeps_every_entry_and_names_the_largest(tmp_path, size, fits):
    values, stages = np.random.default_rng(1).random((size, size)) / size, [f"size_{n}" for n in range(size)]
    values[7, 7] = 5
    output = matrix(matrix_file(tmp_path / "a.csv", values, stages))
    grid, largest = output.partition("Elasticity")[2].split("The 10 largest")
    assert len(re.findall(r"\d\.\d{4}\b", grid)) == size**2
    assert (max(map(len, grid.splitlines())) <= 80) == fits
    assert largest.splitlines()[3].split()[:2] == ["size_7", "size_7"]
