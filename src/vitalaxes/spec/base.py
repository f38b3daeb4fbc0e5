"""What all parts of a study file and the config share: strict keys and readable errors."""

import ast
import inspect
import textwrap
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, TypeVar

import yaml
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from vitalaxes.errors import InputError, suggest
from vitalaxes.spec.expression import parse

Spec = TypeVar("Spec", bound=BaseModel)
MOST_BYTES, MOST_VALUES, DEEPEST = 1_000_000, 200_000, 30


def _checked_expression(text: str) -> str:
    parse(text)
    return text


def _checked_name(text: str) -> str:
    if not text.isidentifier():
        raise ValueError(f"'{text}' is not a name: use letters, digits and _, starting with a letter")
    return text


def _number_as_text(value: Any) -> Any:
    return repr(value) if type(value) in (int, float) else value


_AS_TEXT = BeforeValidator(_number_as_text, json_schema_input_type=str | float)
Expression = Annotated[str, _AS_TEXT, AfterValidator(_checked_expression)]
Name = Annotated[str, AfterValidator(_checked_name)]


def _describe_keys(schema: dict[str, Any], model: type[BaseModel]) -> None:
    """From the string under each. pydantic can do that too, but as each class is defined, which slows every start."""
    meanings: dict[str, str | None] = {}
    for own in reversed(model.__mro__[: model.__mro__.index(BaseModel)]):
        try:
            definition: Any = ast.parse(textwrap.dedent(inspect.getsource(own))).body[0]
        except (OSError, TypeError):  # one that create_model made
            continue
        for key, below in pairwise([*definition.body, ast.Pass()]):
            if isinstance(key, ast.AnnAssign):
                text = inspect.cleandoc(ast.literal_eval(below.value)) if isinstance(below, ast.Expr) else None
                meanings[ast.unparse(key.target)] = text
    for key, field in model.model_fields.items():
        if (text := meanings.get(key)) and (name := field.alias or key) in schema["properties"]:
            schema["properties"][name].setdefault("description", text)


class Strict(BaseModel):
    """A frozen model that refuses unknown keys, and takes its documentation from docstrings."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, json_schema_extra=_describe_keys, serialize_by_alias=True, allow_inf_nan=False
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, content: Any) -> Any:
        if isinstance(content, dict):
            known = [field.alias or key for key, field in cls.model_fields.items()]
            unknown = [str(key) for key in content if key not in known]
            if unknown:
                raise ValueError("; ".join(f"unknown key '{key}': {suggest(key, known)}" for key in unknown))
        return content


def validated(model: type[Spec], content: Any, source: Path | str) -> Spec:
    """Build a model, or raise one error with a line for each fault."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        lines = []
        for fault in error.errors():
            place = ".".join(str(part) for part in fault["loc"] if part != "[key]")
            cause = fault["msg"].removeprefix("Value error, ")
            if fault["type"] != "value_error" and not isinstance(fault["input"], dict | list):
                cause += f" (found {fault['input']!r})"
            lines.append(": ".join(filter(None, [str(source), place, cause])))
        raise InputError("\n".join(lines)) from None


class _UniqueKeyLoader(yaml.SafeLoader):
    """PyYAML would silently keep the last of two equal keys."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key '{key.value}' is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _check_size(path: Path, content: bytes) -> None:
    """With each alias written out, as validation will see it."""
    if len(content) > MOST_BYTES:
        raise InputError(f"{path}: larger than the limit of {MOST_BYTES // 1000} kB for a study file")
    count, sizes, opened = 0, dict[str | None, int](), []
    for event in yaml.parse(content, Loader=yaml.SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
            sizes[event.anchor] = MOST_VALUES + 1  # until it ends, an alias to it would never end
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = count - before
        count += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if len(opened) > DEEPEST or count > MOST_VALUES:
            cause = (
                f"nested over {DEEPEST} deep" if len(opened) > DEEPEST else f"over {MOST_VALUES:,} values, with aliases"
            )
            raise InputError(
                f"{path}: line {event.start_mark.line + 1 if event.start_mark else 1}: {cause}; that is the limit"
            )


def read_yaml(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
        _check_size(path, content)
        return yaml.load(content, Loader=_UniqueKeyLoader)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{path}: {line}{error.problem}") from None
    except yaml.reader.ReaderError as error:
        raise InputError(f"{path}: byte {error.position} is not UTF-8 text; save the file as UTF-8") from None
    except InputError:
        raise
    except ValueError as error:  # as for the date 2001-13-01
        raise InputError(f"{path}: a value cannot be read ({error}); put it in quotes") from None


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Merge mappings key by key; anything else is replaced, and None removes the key."""
    result = dict(base)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict) and isinstance(result.get(key), dict):
            result[key] = merged(result[key], value)
        else:
            result[key] = value
    return result
