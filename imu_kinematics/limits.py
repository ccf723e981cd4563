"""The largest inputs that are accepted. All are far above real use; beyond them, input is refused at once."""

from .errors import InputError

LIMITS = {
    "bytes in a model": 20_000_000,
    "joints in a model": 2000,
    "levels in a model's tree": 300,
    "joints to estimate": 40,
    "sensors": 24,
    "bytes in a config": 1_000_000,
    "aliases in a config": 20,
    "characters in a line": 200_000,
    "columns in a table": 5000,
    "tables in a zip file or workbook": 1000,
    "unpacked bytes": 500_000_000,
    "unpacked bytes for each packed one": 100,
    "cells in a workbook": 20_000_000,
}


def check_limit(what: str, found: int, source: object) -> None:
    if found > LIMITS[what]:
        raise InputError(f"{source} is too large: at most {LIMITS[what]} {what} are accepted, and it has {found}.")
