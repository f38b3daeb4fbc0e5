"""Write the JSON schemas and reference pages from the models. Run by `make reference`."""

import json
from typing import Any

from pydantic import BaseModel

from vitalaxes.locations import WORKFLOW
from vitalaxes.planning.catalogue import StudyFile
from vitalaxes.spec.config import SCALES, Config

NOTICE = "<!-- Generated from the source by `make reference`. -->"


def _type(schema: dict[str, Any]) -> str:
    if "$ref" in schema:
        name = schema["$ref"].split("/")[-1]
        return f"[{name}](#{name.lower()})"
    if "anyOf" in schema:
        return " or ".join(_type(option) for option in schema["anyOf"] if option.get("type") != "null")
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{value}`" for value in schema.get("enum", [schema.get("const")]))
    if "prefixItems" in schema:
        return f"pair of {_type(schema['prefixItems'][0])}"
    if "items" in schema:
        return f"list of {_type(schema['items'])}"
    if isinstance(schema.get("additionalProperties"), dict):
        return f"name: {_type(schema['additionalProperties'])}"
    return {"string": "text", "object": "mapping"}.get(schema["type"], schema["type"])


def _section(name: str, schema: dict[str, Any]) -> list[str]:
    lines = [f"## {name}", "", schema.get("description", ""), ""]
    lines += ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
    for key, field in schema["properties"].items():
        value = field.get("default")
        default = "" if value in (None, "", []) or isinstance(value, dict) else f"`{json.dumps(value).strip(chr(34))}`"
        default = "required" if key in schema.get("required", []) else default
        meaning = " ".join(field.get("description", "See its section.").split())
        lines.append(f"| `{key}` | {_type(field)} | {default} | {meaning} |")
    return [*lines, ""]


def _page(title: str, introduction: str, model: type[BaseModel]) -> list[str]:
    schema = model.model_json_schema()
    sections = {model.__name__: schema, **schema["$defs"]}
    body = [line for name, section in sections.items() for line in _section(name, section)]
    return [NOTICE, f"# {title}", "", introduction, "", *body]


def _flat(value: Any, path: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        return {path: value}
    return {name: leaf for key, part in value.items() for name, leaf in _flat(part, f"{path}.{key}").items()}


def _scales() -> list[str]:
    counts = [_flat(Config.model_validate({"scale": scale}).counts.model_dump(), "counts") for scale in SCALES]
    rows = [f"| `{key}` | {' | '.join(str(scale[key]) for scale in counts)} |" for key in counts[0]]
    return ["## Scales", "", f"| Count | {' | '.join(SCALES)} |", "|---" * (len(SCALES) + 1) + "|", *rows, ""]


def generated_files() -> dict[str, str]:
    where = "Set these in `config.yaml`, with `--configfile`, or with `--config key=value`."
    config = _page("Configuration", where, Config)
    study = _page("Study file reference", "Every key. [Writing a study](studies.md) explains the ideas.", StudyFile)
    return {
        "workflow/schemas/config.schema.json": json.dumps(Config.model_json_schema(), indent=1) + "\n",
        "workflow/schemas/study.schema.json": json.dumps(StudyFile.model_json_schema(), indent=1) + "\n",
        "config/README.md": "\n".join(config + _scales()),
        "docs/study-file.md": "\n".join(study),
    }


if __name__ == "__main__":
    for path, text in generated_files().items():
        (WORKFLOW / path).write_text(text, encoding="utf-8")
