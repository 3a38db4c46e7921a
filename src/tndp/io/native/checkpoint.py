"""Checkpoints: JSON with a version, a checksum and a fingerprint of all that the run depends on."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tndp.io.atomic import write_text
from tndp.model.lines import pack_line, unpack_line

__all__ = [
    "UnusableCheckpoint",
    "is_checkpoint",
    "pack_line",
    "read_checkpoint",
    "unpack_line",
    "write_checkpoint",
]

FORMAT_VERSION = 1


class UnusableCheckpoint(Exception):
    """The message says why."""


def write_checkpoint(path: Path, fingerprint: Mapping[str, Any], state: Mapping[str, Any]) -> None:
    """Replace the checkpoint; if that fails, the last one stays."""
    content = _canonical({"fingerprint": fingerprint, "state": state})
    head = f'"format_version":{FORMAT_VERSION},"sha256":"{_checksum(content)}"'
    write_text(path, f'{{{head},"content":{content}}}\n')


def is_checkpoint(path: Path) -> bool:
    """Whether the file starts as a checkpoint does, usable or not."""
    with path.open("rb") as file:
        return re.match(rb'{"format_version":\d+,"sha256":', file.read(40)) is not None


def read_checkpoint(path: Path, fingerprint: Mapping[str, Any]) -> dict[str, Any] | None:
    """The stored state, or None if there is no checkpoint."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] != FORMAT_VERSION:
            raise UnusableCheckpoint(f"it has format version {stored['format_version']}")
        content = stored["content"]
        if stored["sha256"] != _checksum(_canonical(content)):
            raise UnusableCheckpoint("it is damaged")
    except FileNotFoundError:
        return None
    except (ValueError, KeyError, TypeError):
        raise UnusableCheckpoint("it is damaged") from None
    wanted = json.loads(_canonical(fingerprint))
    if other := [name for name in wanted if content["fingerprint"].get(name) != wanted[name]]:
        raise UnusableCheckpoint(f"it is from other {' and '.join(other)}")
    return content["state"]


def _canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
