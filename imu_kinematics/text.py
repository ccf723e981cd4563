"""The one place that turns a user's file into text."""

import codecs
import re
from pathlib import Path

from .errors import InputError

_SYMBOLS = "\xa0©°²µ·º".encode("latin-1")  # the same in the Western and most other Windows code pages
_NOT_ASCII = re.compile(rb"[\x80-\xff]")


def read_text(path: Path) -> str:
    """The text of a UTF-8 file, or of a UTF-16 one with a byte-order mark. Every line ends with a line feed."""
    return _decoded(read_bytes(path), path, "utf-8-sig")


def table_text(data: bytes, source: object) -> str:
    """The same for a table, which may also be in a Windows code page if that shows only in the symbols of units."""
    legacy = not data.isascii() and all(found[0] in _SYMBOLS for found in _NOT_ASCII.finditer(data))
    return _decoded(data, source, "latin-1" if legacy else "utf-8-sig")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _decoded(data: bytes, source: object, encoding: str) -> str:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}, line {line} is not UTF-8 text. Save the file as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{source} holds zero bytes, so it is damaged or not UTF-8 text. Save it as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
