"""A table's time in seconds, from stamps in any unit, from dates, or from a rate."""

import re
from datetime import datetime, timezone

import numpy as np

from ..data import Array
from ..errors import InputError
from .columns import UNITS, describe
from .table import Table

_RATE = re.compile(r"(?:rate|frequency)\W{0,6}(\d+(?:[.,]\d+)?)\s*hz", re.IGNORECASE)
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)[T _](\d\d:\d\d:\d\d)(?:[.,_](\d+))?\s*(Z|[-+]\d\d:\d\d)?")
_EPOCHS = ((1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3), (1e8, 1.0))  # stamps above each are Unix time in that unit
_TICKS = (1.0, 1e-3, 1e-4, 1e-6, 1e-9)  # s


def time_column(table: Table) -> int | None:
    """The filled column most likely to hold the samples' stamps."""
    ranks = [
        (describe(table.names[k]).time_rank, k) for k, cell in enumerate(table.first_row()[: len(table.names)]) if cell
    ]
    return min(((rank, k) for rank, k in ranks if rank is not None), default=(0, None))[1]


def stated_rate(table: Table) -> float | None:
    found = _RATE.search(table.preamble)
    return (float(found[1].replace(",", ".")) or None) if found else None


def is_date(table: Table, index: int) -> bool:
    return bool(re.search(r"\d[-/:]\d+[-/:]\d", table.first_row()[index][:40]))


def dates(table: Table, index: int) -> Array:
    """Unix time. A date without a zone is taken as UTC."""

    def parse(cell: str, number: int, _: int) -> float:
        found = _DATE.fullmatch(cell)
        try:
            moment = datetime.fromisoformat(
                f"{found[1]}T{found[2]}{(found[4] or '').replace('Z', '')}" if found else ""
            )
        except ValueError:
            raise table.fault(number, index, cell, "is not a date like 2024-12-31 23:59:59.123.") from None
        fraction = float(f"0.{found[3]}") if found and found[3] else 0.0
        return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp() + fraction

    return table.parsed([index], parse)[:, 0]


def in_seconds(table: Table, index: int, stamps: Array, unit: str, sampled_fast: bool) -> Array:
    """Without a unit: by the size of Unix time, by the stated rate, or else seconds if the steps allow it."""
    if unit and unit not in UNITS["time"]:
        raise InputError(f"{table.path}: the time's unit {unit!r} is not one of {', '.join(UNITS['time'])}.")
    finite = stamps[np.isfinite(stamps)]
    steps = np.diff(finite)
    if unit or not (steps > 0).any():
        return stamps * UNITS["time"].get(unit, 1.0)
    step, rate = np.median(steps[steps > 0]), stated_rate(table)
    ticks = [tick for tick in _TICKS if rate and 0.7 < step * tick * rate < 1.4]
    ticks += [tick for least, tick in _EPOCHS if least < np.median(finite) < 100 * least and (step < 1 or tick < 1)]
    if not ticks and sampled_fast and step >= 1.0:
        raise InputError(
            f"{table.path}: the time in column {table.names[index]!r} has no unit, and rises by {step:g} a sample. "
            f"Give its unit, as in --columns 't={table.names[index]}[ms]', or set `rate`."
        )
    if finite.max() < 2.0**32 and step >= 1.0:  # a counter of 32 bits, which may wrap
        stamps = stamps.copy()
        stamps[np.isfinite(stamps)] += 2.0**32 * np.cumsum([False, *(steps < -(2.0**31))])
    return stamps * (ticks[0] if ticks else 1.0)
