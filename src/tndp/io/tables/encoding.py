"""Bytes to text, for files saved by any editor or spreadsheet."""

from __future__ import annotations

import codecs
import logging
import re
import unicodedata
from pathlib import Path

from tndp.errors import Fault, InputError, some

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 936, 949, 950)]
# What other code pages look like when taken for the Western one: runs of accents, or signs inside words.
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{4}|[£¥³¹¼½¾¿¯Ÿ]\w|\w[£¥¹¼¾¿¡¯Ÿ]|[\ufffd¤¦¨¬¶¸ƒˆ˜†‡]")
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
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _decode(data: bytes, path: Path) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or bare_utf16(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        if marked or b"\0" in data:
            raise InputError(Fault(path, row, f"this is not {marked or 'readable'} text", _REMEDY)) from None
    text, name = _guess(data)
    sample = re.findall(r"[^\n,;\t]{0,20}[^\0-\x7f][^\r\n,;\t]{0,20}", text)[:1]
    if "\ufffd" in text:
        raise InputError(Fault(path, row, "this is not UTF-8, and its code page is unknown", _REMEDY))
    problem = f"this is not UTF-8; it was read as {name}, which gives {some(sample)}"
    logging.getLogger(__name__).warning(
        "warning: %s", Fault(path, row, problem, f"{_REMEDY} if that is wrong")
    )
    return text


def _guess(data: bytes) -> tuple[str, str]:
    """The likeliest text and the name of its encoding. A file does not state its code page."""
    mixed = data.decode("utf-8", errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    text = stray.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", errors="replace"), mixed)
    strays = len(stray.findall(mixed))
    sound = len(re.findall(r"[^\0-\x7f]", mixed)) - strays
    # Bytes of two-byte code pages often pass for UTF-8 by chance.
    if sound > 4 * strays or (sound and not _NOT_WESTERN.search(text)):
        return text, "UTF-8 with some letters in code page cp1252"
    western = data.decode("cp1252", errors="replace")
    if _NOT_WESTERN.search(western):
        from charset_normalizer import from_bytes

        # Digits and separators would drown the few words that tell.
        words = b" ".join(cell for cell in re.split(rb"[\r\n,;\t]", data) if not cell.isascii())
        if best := from_bytes(words, cp_isolation=_CODE_PAGES, threshold=0.5).best():
            return data.decode(best.encoding, errors="replace"), f"code page {best.encoding}"
    return western, "code page cp1252"


def bare_utf16(data: bytes) -> str | None:
    """UTF-16 with no mark shows by the zero byte beside each digit and separator."""
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) * 4 <= min(len(data), 4000):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
