"""Bytes to text, for files saved by any editor or spreadsheet."""

from __future__ import annotations

import codecs
import logging
from pathlib import Path

from tndp.errors import Fault, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_REMEDY = "Save the file as UTF-8 (in a spreadsheet, 'CSV UTF-8')"


def read_text(path: Path) -> str:
    """The file's text, with no byte-order mark and with `\\n` ending each line."""
    if not path.is_file():
        problem = "this is a folder, not a file" if path.is_dir() else "there is no such file"
        raise InputError(Fault(path, None, problem, "Check the path"))
    text = _decode(path.read_bytes(), path)
    if "\0" in text:
        raise InputError(Fault(path, None, "this is not a text file", _REMEDY))
    # Files joined end to end carry marks in the middle; DOS tools end a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, path: Path) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _bare_utf16(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        if marked or b"\0" in data:
            raise InputError(Fault(path, row, f"this is not {marked or 'readable'} text", _REMEDY)) from None
    text = data.decode("cp1252", errors="replace")
    logging.getLogger(__name__).warning("warning: %s", Fault(path, row, "read as Windows-1252", _REMEDY))
    return text


def _bare_utf16(data: bytes) -> str | None:
    """UTF-16 with no mark shows by the zero byte beside each digit and separator."""
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) * 4 <= min(len(data), 4000):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
