"""The tables in a file, a folder, a zip file or a workbook. Nothing is unpacked to disk."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ...errors import InputError
from ...limits import check_limit
from ...text import read_bytes, table_text
from ..formats import STORAGE_SUFFIXES, TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from .table import Table
from .workbook import check_sheets, sheets

_ZIP, _XLS = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_SMALL = 10_000_000  # bytes that may be packed however tightly


class Member(NamedTuple):
    source: str  # for messages
    title: str  # the name of its file or sheet
    text: Callable[[], str]

    def table(self) -> Table:
        return Table(self.source, self.title, self.text())


def members(path: Path) -> list[Member]:
    """A file's kind is told from its first bytes, since apps call text .xls too."""
    if path.is_dir():
        files = [path / name for name in _tables([file.name for file in path.iterdir() if file.is_file()])]
        if len(files) == 1:
            return members(files[0])
        return [Member(str(file), file.stem, partial(_text_of, file)) for file in files]
    return _in_file(str(path), read_bytes(path), nested=False)


def _tables(names: list[str]) -> list[str]:
    """The text files; or the only workbook, where there are none. Beside them it is more likely made from them."""
    shown = [name for name in sorted(names) if not re.search(r"(^|/)(\.[^/]|~\$|__MACOSX)", name)]
    workbooks = [name for name in shown if name.lower().endswith(WORKBOOK_SUFFIXES)]
    return [name for name in shown if name.lower().endswith(TEXT_SUFFIXES)] or (
        workbooks if len(workbooks) == 1 else []
    )


def _text_of(file: Path) -> str:
    return table_text(read_bytes(file), file)


def _in_file(source: str, data: bytes, nested: bool) -> list[Member]:
    if data.startswith(_XLS):
        return _in_workbook(source, data)
    if not data.startswith(_ZIP):
        return [_text_member(source, data)]
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if "xl/workbook.xml" in names:
                parts = _unpacked(source, archive, [name for name in names if name.endswith((".xml", ".rels"))])
                return _in_workbook(source, _stored(source, parts))
            if any(name.endswith((*STORAGE_SUFFIXES, ".bag")) for name in names):
                raise InputError(f"{source} holds a bag. Unpack it, and give the bag.")
            files = {} if nested else _unpacked(source, archive, _tables(names))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError) as error:
        raise InputError(f"Cannot unpack {source}: {error}. It may be cut short; export or copy it again.") from None
    if len(files) == 1:
        return _in_file(f"{source}/{next(iter(files))}", files.popitem()[1], nested=True)
    return [_text_member(f"{source}/{name}", part) for name, part in files.items()]


def _text_member(source: str, data: bytes) -> Member:
    return Member(source, PurePosixPath(source).stem, partial(table_text, data, source))


def _unpacked(source: str, archive: zipfile.ZipFile, names: list[str]) -> dict[str, bytes]:
    """No more is read of a file than its stated size, so a false one cannot pass the limits."""
    files = [archive.getinfo(name) for name in names]
    size, packed = sum(file.file_size for file in files), sum(file.compress_size for file in files)
    check_limit("tables in a zip file or workbook", len(files), source)
    check_limit("unpacked bytes", size, source)
    check_limit("unpacked bytes for each packed one", size // max(packed, 1) if size > _SMALL else 0, source)
    for file in files:
        if file.flag_bits & 1 or file.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{source} has a password or an unusual compression. Unpack it, and give the folder.")
    return {file.filename: archive.open(file).read(file.file_size + 1) for file in files}


def _stored(source: str, parts: dict[str, bytes]) -> bytes:
    """A workbook of just the parts that were checked, for a reader that has no limits of its own."""
    check_sheets(source, parts)
    with io.BytesIO() as buffer:
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part)
        return buffer.getvalue()


def _in_workbook(source: str, data: bytes) -> list[Member]:
    found = sheets(source, data)
    stem = f"{PurePosixPath(source).stem} " if len(found) == 1 else ""
    return [Member(f"{source}/{name}", stem + name, partial(str, text)) for name, text in found.items()]
