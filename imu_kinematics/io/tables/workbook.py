"""Turns the sheets of an .xlsx or .xls workbook into text, so that they are read like any other table."""

import datetime
import io
import re
from functools import reduce

from ...errors import InputError
from ...limits import check_limit

_CELL = re.compile(rb"""\br\s*=\s*["']([A-Za-z]*)(\d+)""")
_SHARED = re.compile(rb"""\bt\s*=\s*["']s["']""")


def sheets(source: str, data: bytes) -> dict[str, str]:
    """Each filled sheet by name, with tabs between cells. A formula gives the value that was saved with it."""
    try:
        from python_calamine import CalamineWorkbook
    except ImportError:
        raise InputError(f"The workbook {source} needs a Python package. Run: pip install python-calamine") from None
    found, cells = {}, 0
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            check_limit("cells in a workbook", cells := cells + sheet.height * sheet.width, source)
            found[name] = "\n".join("\t".join(map(_text, row)) for row in sheet.to_python(skip_empty_area=False))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # on a damaged file the library may panic, which is no Exception
        raise InputError(f"Cannot read the workbook {source}: {error}. Save it again, or as CSV.") from None
    return {name: text for name, text in found.items() if text.strip()}


def check_sheets(source: str, parts: dict[str, bytes]) -> None:
    """Before reading an .xlsx: one cell in the far corner, or a long text that many cells share, would fill memory."""
    cells, shared, longest = 0, 0, 0
    for name, part in parts.items():
        rows, letters = 0, set()
        for found in _CELL.finditer(part):
            rows = max(rows, int(found[2][:12]))
            letters.add(found[1][:8])
        cells, shared = cells + rows * max(map(_column, letters), default=0), shared + len(_SHARED.findall(part))
        if "sharedstrings" in name.lower():
            longest = max(longest, max(map(len, re.split(rb"</(?:\w+:)?si>", part))))
    check_limit("cells in a workbook", cells, source)
    check_limit("unpacked bytes", shared * longest, source)


def _column(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters.upper(), 0)


def _text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        cell = cell.total_seconds()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if type(cell) is datetime.date:  # a moment that falls on midnight
        return f"{cell} 00:00:00"
    return " ".join(str(cell).replace('"', "'").split())
