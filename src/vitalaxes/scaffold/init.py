"""Write a new study. Nothing that exists is overwritten."""

import json
import os
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from vitalaxes.errors import InputError, suggest
from vitalaxes.io.cells import fold
from vitalaxes.io.files import is_r_file, part_names
from vitalaxes.locations import RESOURCES
from vitalaxes.records.table import Records, read_records
from vitalaxes.results import write_csv, writing
from vitalaxes.scaffold.examples import example_records
from vitalaxes.scaffold.kinds import refuse_matrices, refuse_other_kinds
from vitalaxes.scaffold.marked import propose_integrated
from vitalaxes.scaffold.reading.columns import with_readable_years
from vitalaxes.scaffold.reading.guesses import Guess, Mapping, in_yaml
from vitalaxes.scaffold.reading.mapping import propose
from vitalaxes.scaffold.stage_model import stage_model
from vitalaxes.scaffold.stages import propose_stages
from vitalaxes.spec.data import Table

TEMPLATES = ("perennial", "monocarp", "animal", "stages", "class_counts", "integrated")


def _render(template: str, **values: object) -> str:
    loader = FileSystemLoader(RESOURCES / "templates")
    jinja = Environment(loader=loader, undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    # JSON is YAML, and quoted like this a name or path can only ever be text.
    jinja.filters["quoted"] = lambda value: json.dumps(value, ensure_ascii=False)
    jinja.filters["flow"] = in_yaml
    return jinja.get_template(f"{template}.yaml.j2").render(values)


def _evidence(guesses: dict[str, Guess]) -> list[str]:
    lines = [
        f"  {key}: {guess.written}" + ("" if guess.value is None else f" ({guess.evidence})")
        for key, guess in guesses.items()
    ]
    return ["Check these guesses:", *lines]


def _best_part(data: Path, parts: list[str]) -> tuple[str, Mapping]:
    """Of several sheets or objects, the one that leaves the least unexplained; of those, the longest."""
    proposals = []
    for part in parts:
        with suppress(InputError):
            records = with_readable_years(read_records(data, Table(sheet=part)))
            mapping = propose(records)
            roles = [mapping.guesses[key] for key in ("year", "id", "size") if key in mapping.guesses]
            open_roles = sum(role.value is None for role in roles)
            proposals.append((open_roles, -len(records.rows), part, mapping))
    if not proposals:
        raise InputError(f"{data}: none of its parts is a table with rows: {', '.join(parts)}")
    return min(proposals, key=lambda proposal: proposal[:2])[2:]


def _for_stages(
    name: str, records: Records, table: dict[str, object], left_out: Collection[str] = (), *, simulated: bool = False
) -> tuple[str, list[str]] | None:
    if (proposal := propose_stages(records, left_out)) is None:
        return None
    mapping, lives = proposal
    if lives is None:
        unsettled = [f"{key}: {guess.evidence}" for key, guess in mapping.table.items() if guess.value is None]
        cause = "; ".join([*unsettled, *mapping.questions])
        raise InputError(f"{records.source}: has stages, but their model needs the lives to be read first: {cause}")
    model = stage_model(mapping, lives)
    table |= {key: own.written for key, own in mapping.table.items()}
    text = _render("stages", name=name, table=table, model=model, simulated=simulated)
    return text, _evidence(mapping.guesses) + [f"Note: {question}" for question in mapping.questions]


def _for_own_file(
    name: str, data: Path, file: str, sheet: str | None, left_out: Collection[str]
) -> tuple[str, list[str]]:
    """The study file, and what to say of it."""
    refuse_matrices(data, sheet)
    parts = part_names(data) if sheet is None else []
    listed = [f"  parts of the file: {', '.join(parts)}"] if len(parts) > 1 else []
    if parts and is_r_file(data) and (found := propose_integrated(data)):
        written = {key: guess.written for key, guess in found.items()}
        column = fold(str(found["counts"].value or "count").rpartition(".")[2])
        text = _render("own_integrated", name=name, file=file, found=written, count_column=column)
        return text, _evidence(found) + listed
    mapping = None
    if len(parts) > 1:
        sheet, mapping = _best_part(data, parts)
        listed.insert(0, f"  sheet: {sheet} (the part most like a census; choose another with --sheet)")
    records = with_readable_years(read_records(data, Table(sheet=sheet)))
    table: dict[str, object] = {"file": file, "sheet": sheet} if sheet else {"file": file}
    if staged := _for_stages(name, records, table, left_out):
        return staged[0], staged[1] + listed
    refuse_other_kinds(records)
    mapping = mapping if mapping and not left_out else propose(records, left_out)
    table |= {key: own.written for key, own in mapping.table.items()}
    unused = [f"  not used: {', '.join(mapping.unused)}"] if mapping.unused else []
    said = _evidence(mapping.guesses) + listed + unused
    return _render("own", name=name, table=table, found=mapping), said + [f"Note: {text}" for text in mapping.questions]


def _for_template(template: str, name: str, files: dict[str, Path]) -> str:
    if template != "stages":
        return _render(template, name=name, files={key: file.name for key, file in files.items()})
    staged = _for_stages(name, read_records(files["records"]), {"file": files["records"].name}, simulated=True)
    assert staged is not None
    return staged[0]


def _as_seen_from(study: Path, data: Path) -> str:
    """With forward slashes, which every system reads."""
    try:
        return Path(os.path.relpath(data.resolve(), study.resolve().parent)).as_posix()
    except ValueError:  # on another drive
        return data.resolve().as_posix()


def write_study(
    path: Path,
    template: str | None = None,
    data: Path | None = None,
    sheet: str | None = None,
    left_out: Collection[str] = (),
) -> list[str]:
    """Write a study for a template or for the `data`, less its columns `left_out`. Returns what to tell the user."""
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: a study file's name ends in .yaml; pass records with --data")
    if template is not None and (data or template not in TEMPLATES):
        cause = "with --data the model follows the columns, so leave it out" if data else suggest(template, TEMPLATES)
        raise InputError(f"--template {template}: {cause}")
    if left_out and data is None:
        raise InputError("--leave-out names a column of the file under --data")
    name = re.sub(r"[^A-Za-z0-9_]+", "_", path.stem).lstrip("0123456789_") or "study"
    examples = {} if data else example_records(template or TEMPLATES[0])
    files = {key: path.with_name(f"{path.stem}_simulated_{key}.csv") for key in examples}
    for file in (path, *files.values()):
        if file.exists():
            raise InputError(f"{file}: exists already; choose another name, or move it")
    lines = [f"Wrote {path}" + "".join(f", {file}" for file in files.values()) + "."]
    if data:
        text, said = _for_own_file(name, data, _as_seen_from(path, data), sheet, left_out)
        lines += said + (["Then fill in what is marked TODO."] if "TODO" in text else [])
    else:
        for key, file in files.items():
            write_csv(examples[key], file)
        text = _for_template(template or TEMPLATES[0], name, files)
        lines.append("The records are simulated. Put your own in their place, and delete the line 'simulated: true'.")
    with writing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
    return lines
