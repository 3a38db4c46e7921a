"""Read a config file, and say in which row it is wrong."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args, get_origin

import yaml
from pydantic import BaseModel, ValidationError

from tndp.errors import Fault, InputError, TndpError
from tndp.io.tables.encoding import read_text
from tndp.model.config import Config
from tndp.model.shares import SHARE_KEYS

_Place = Sequence[str | int]
_AS_TYPED = ("name", "path", "keep_lines", "keep", "keep_stops", "protect", "termini", "feeder", *SHARE_KEYS)


def load_config(path: str | Path | None = None) -> Config:
    """Read settings from a YAML file.

    Args:
        path: The file, which need hold only the keys that it changes (docs/config.md). None: the defaults.

    Returns:
        A `Config`, with the default for every other key.

    Raises:
        TndpError: The file cannot be read, or has an unknown key or a bad value. The message gives a remedy.
    """
    if path is None:
        return Config()
    return parse_config(read_yaml(Path(path)), path)


def read_yaml(path: Path) -> dict[str, Any]:
    """The file's keys and values, unchecked but for repeats."""
    try:
        tree = yaml.compose(read_text(path))
        repeats = _repeated_keys(tree)
        _keep_as_typed(tree)
        data = tree and yaml.SafeLoader("").construct_document(tree)
    except OSError as error:
        raise InputError(Fault(path, None, str(error.strerror), "Check the config file's path")) from None
    except yaml.MarkedYAMLError as error:
        row = error.problem_mark.line + 1 if error.problem_mark else None
        remedy = "Write `key: value`, and indent with spaces, not tabs"
        raise InputError(Fault(path, row, f"not valid YAML: {error.problem}", remedy)) from None
    except yaml.YAMLError:
        raise InputError(Fault(path, None, "not plain text", "Save the file as UTF-8 text")) from None
    if not isinstance(data, dict | None):
        raise InputError(Fault(path, 1, "no settings found", "Write one `key: value` a row"))
    if repeats:
        raise InputError(
            Fault(path, key.start_mark.line + 1, f"`{key.value}` is given twice", "Join the two")
            for key in repeats
        )
    return data or {}


def parse_config(data: Mapping[str, Any], source: str | Path) -> Config:
    """Check settings that came from `source`; if that is a file, the faults name its rows."""
    # A section whose keys are all commented out reads as None.
    given = {key: value for key, value in data.items() if value is not None or not _keys([key])}
    try:
        return Config.model_validate(given)
    except ValidationError as error:
        problems = error.errors()
    # A list whose only item is wrong is also reported as too short.
    parents = {problem["loc"][:-1] for problem in problems}
    problems = [p for p in problems if not (p["type"] == "too_short" and p["loc"] in parents)]
    # An error in a dictionary's key is reported at that key's row.
    problems = [p | {"loc": p["loc"][:-1]} if p["loc"][-1:] == ("[key]",) else p for p in problems]
    raise InputError(Fault(source, _row(Path(source), p["loc"]), *_explain(p)) for p in problems)


def with_design(config: Config, wishes: Mapping[str, Any]) -> Config:
    """`config` with other keys under `design:`. A value of None leaves its key as it is."""
    given = {key: value for key, value in wishes.items() if value is not None}
    given |= {
        key: [given[key]]
        for key in ("keep", "keep_stops", "protect", "termini")
        if isinstance(given.get(key), str)
    }
    if "budget" in given:
        if "buses" in given:
            raise TndpError("A number of buses takes the place of the budget. Give one of the two.")
        given["buses"] = None
    design = parse_config({"design": config.design.model_dump() | given}, "the options").design
    return config.model_copy(update={"design": design})


def _explain(problem: Mapping[str, Any]) -> tuple[str, str]:
    place = problem["loc"]
    name = ".".join(part for part in place if isinstance(part, str))
    if problem["type"] == "extra_forbidden":
        return f"unknown key `{name}`", _suggest(place)
    if problem["type"] == "value_error":
        return f"in `{name or 'the config'}`, {problem['ctx']['error']}", "Change one of them" if len(
            place
        ) < 2 else "Change it"
    remedy = {
        "tuple_type": "Write a list, such as [a, b]",
        "model_type": "Put its keys on indented rows below it",
        "too_short": "List at least one value",
    }.get(problem["type"], problem["msg"].replace("Input should be", "It must be"))
    return f"`{name}` cannot be {problem['input']!r}", remedy


def _suggest(place: _Place) -> str:
    key, known = str(place[-1]), _keys(place[:-1])
    if key in _keys([]) and len(place) > 1:
        return "Move it to the top level"
    for section in _keys([]):
        if key in _keys([section]):
            return f"Move it under `{section}:`"
    close = difflib.get_close_matches(key, known, n=1)
    return (
        f"Write `{close[0]}` if you meant that, or remove it" if close else f"Use one of {', '.join(known)}"
    )


def _keys(place: _Place) -> list[str]:
    """The keys of the section at `place`; none if it is no section."""
    holder: Any = Config
    for part in place:
        if get_origin(holder) is dict:
            # The user names each of its sections.
            holder = _holder_in(get_args(holder)[1])
        elif holder and isinstance(part, str):
            field = holder.model_fields.get(part)
            holder = _holder_in(field.annotation) if field else None
    return list(holder.model_fields) if holder and not get_origin(holder) else []


def _holder_in(annotation: Any) -> Any:
    """The section or the dictionary that a field holds, if any."""
    if get_origin(annotation) is dict or (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return annotation
    return next(filter(None, map(_holder_in, get_args(annotation))), None)


def _row(path: Path, place: _Place) -> int | None:
    try:
        node = yaml.compose(read_text(path))
    except (OSError, InputError, yaml.YAMLError):
        return None
    row = None
    for part in place:
        if isinstance(node, yaml.MappingNode):
            mark, node = next(((k, v) for k, v in node.value if k.value == str(part)), (None, None))
        elif isinstance(node, yaml.SequenceNode) and isinstance(part, int) and part < len(node.value):
            mark = node = node.value[part]
        else:
            break
        if mark is None:
            return None
        row = mark.start_mark.line + 1
    return row


def _repeated_keys(node: yaml.Node | None) -> list[yaml.Node]:
    """YAML keeps the last of two equal keys in silence, which would drop a whole section."""
    if not isinstance(node, yaml.MappingNode):
        return []
    names = [key.value for key, _ in node.value]
    repeats = [key for position, (key, _) in enumerate(node.value) if key.value in names[:position]]
    return repeats + [key for _, value in node.value for key in _repeated_keys(value)]


def _keep_as_typed(node: yaml.Node | None, is_text: bool = False) -> None:
    """YAML would read 010 as 8, a line named NO as false and a run named 2026-01-31 as a date."""
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            _keep_as_typed(key, key.value != "<<")
            _keep_as_typed(value, key.value in _AS_TYPED)
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _keep_as_typed(item, is_text)
    elif node is not None and not node.tag.endswith(":null"):
        surprising = node.tag.endswith((":timestamp", ":bool")) or re.fullmatch(r"0\d+|.*:.*", node.value)
        if is_text or (surprising and node.value.lower() not in ("true", "false")):
            node.tag = "tag:yaml.org,2002:str"
