"""Bytes to text, for files saved by any editor or spreadsheet."""

from __future__ import annotations

import logging
import re
import unicodedata
from pathlib import Path

import chardet

from tndp.errors import Fault, InputError, some

UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# What spreadsheets save. Baltic (cp1257) is left out, because short Italian and Finnish texts pass for it.
_CODE_PAGES = (*(f"cp{page}" for page in (*range(1250, 1257), 1258, 850, 874, 932, 949)), "gb18030", "big5")
_ENCODINGS = (*UNICODE, *_CODE_PAGES, "mac-roman")
_REMEDY = "Save the file as UTF-8 (in a spreadsheet, 'CSV UTF-8')"


def detect_encoding(data: bytes) -> str:
    """The name of the codec that reads `data`. Binary data has none, and is left to fail as UTF-8."""
    found = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS, compat_names=False)
    return found["encoding"] or "utf-8"


def read_text(path: Path) -> str:
    """The file's text, with no byte-order mark and with `\\n` ending each line."""
    if not path.is_file():
        problem = "this is a folder, not a file" if path.is_dir() else "there is no such file"
        raise InputError(Fault(path, None, problem, "Check the path"))
    data = path.read_bytes()
    encoding = detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(Fault(path, row, "this is not readable text", _REMEDY)) from None
    if "\0" in text:
        raise InputError(Fault(path, None, "this is not a text file", _REMEDY))
    if encoding not in UNICODE and (cell := re.search(r"[^\n,;\t]{0,20}[^\0-\x7f][^\r\n,;\t]{0,20}", text)):
        problem = f"this is not UTF-8; it was read as code page {encoding}, which gives {some([cell[0]])}"
        fault = Fault(path, text.count("\n", 0, cell.start()) + 1, problem, f"{_REMEDY} if that is wrong")
        logging.getLogger(__name__).warning("warning: %s", fault)
    # Files joined end to end carry marks in the middle; DOS tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)
