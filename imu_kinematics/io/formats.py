"""Which format a path stands for."""

from importlib.util import find_spec
from pathlib import Path

from ..errors import InputError

STORAGE_SUFFIXES = (".mcap", ".db3")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xls")
RECORDING_SUFFIXES = (*TEXT_SUFFIXES, ".zip", *WORKBOOK_SUFFIXES, *STORAGE_SUFFIXES, ".bag")


def reads_as_bag(path: Path, topic: str | None) -> bool:
    """Whether an input is a bag; anything else is read as a table, or as several."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Give the path of a CSV file or a bag.")
    if path.suffix == ".zstd":
        raise InputError(f"{path} is a compressed part of a bag. Give the bag's folder, or unpack it with zstd -d.")
    files = list(path.iterdir()) if path.is_dir() else [path]
    bag = any(file.suffix in (*STORAGE_SUFFIXES, ".bag") or file == path / "metadata.yaml" for file in files)
    if topic and not bag:
        raise InputError(f"{path} is not a bag, so it has no topic {topic!r}. Leave the topic out.")
    if bag:
        _require_rosbags(path)
    return bag


def writes_as_bag(path: Path) -> bool:
    """Whether an output is a bag or a CSV file."""
    if path.suffix.lower() == ".csv":
        return False
    if path.suffix in ("", *STORAGE_SUFFIXES):
        _require_rosbags(path)
        return True
    raise InputError(
        f"Cannot tell the format of {path}. End it in .csv, .mcap or .db3, or in nothing for a bag folder."
    )


def _require_rosbags(path: Path) -> None:
    if find_spec("rosbags") is None:
        raise InputError(f"The bag {path} needs the Python package rosbags. Run: pip install rosbags")
