"""Write a new study. Nothing that exists is overwritten."""

import json
import os
import re
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from vitalaxes.data.records import read_records
from vitalaxes.errors import InputError, suggest
from vitalaxes.locations import RESOURCES
from vitalaxes.results import write_csv, writing
from vitalaxes.scaffold.examples import example_records
from vitalaxes.scaffold.mapping import propose
from vitalaxes.spec.data import Table

TEMPLATES = ("perennial", "monocarp", "animal", "class_counts", "integrated")


def _render(template: str, **values: object) -> str:
    jinja = Environment(
        loader=FileSystemLoader(RESOURCES / "templates"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    # JSON is YAML, and quoted like this a name or path can only ever be text.
    jinja.filters["quoted"] = lambda value: json.dumps(value, ensure_ascii=False)
    return jinja.get_template(f"{template}.yaml.j2").render(values)


def write_study(
    path: Path, template: str | None = None, data: Path | None = None, sheet: str | None = None
) -> list[str]:
    """Returns what to tell the user."""
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: a study file's name ends in .yaml; pass records with --data")
    if template is not None and (data or template not in TEMPLATES):
        cause = "with --data the model follows the columns, so leave it out" if data else suggest(template, TEMPLATES)
        raise InputError(f"--template {template}: {cause}")
    name = re.sub(r"[^A-Za-z0-9_]+", "_", path.stem).lstrip("0123456789_") or "study"
    examples = {} if data else example_records(template or TEMPLATES[0])
    files = {key: path.with_name(f"{path.stem}_simulated_{key}.csv") for key in examples}
    for file in (path, *files.values()):
        if file.exists():
            raise InputError(f"{file}: exists already; choose another name, or move it")
    lines = [f"Wrote {path}" + "".join(f", {file}" for file in files.values()) + "."]
    if data:
        mapping = propose(read_records(data, Table(sheet=sheet)))
        table = {"file": os.path.relpath(data.resolve(), path.resolve().parent)} | ({"sheet": sheet} if sheet else {})
        text = _render("own", name=name, table=table | mapping.table, found=mapping)
        guesses = mapping.table | {
            key: getattr(mapping, key) for key in ("size", "next_size", "offspring", "recruit_size")
        }
        lines += ["Check these guesses:", *(f"  {key}: {value}" for key, value in guesses.items() if value)]
        lines += [f"  not used: {', '.join(mapping.unused)}"] * bool(mapping.unused)
        lines += ["Then fill in what is marked TODO."] * ("TODO" in text)
    else:
        text = _render(template or TEMPLATES[0], name=name, files={key: file.name for key, file in files.items()})
        lines.append("The records are simulated. Put your own in their place, and delete the line 'simulated: true'.")
    for key, file in files.items():
        write_csv(examples[key], file)
    with writing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
    return lines
