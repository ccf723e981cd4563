"""Find this package's data files, and other ROS packages, with or without a ROS installation."""

import os
import sys
from pathlib import Path

from ..errors import InputError

_PACKAGE = Path(__file__).resolve().parents[1]


def share_folder(name: str) -> Path:
    """The folder `urdf` or `config`, in a checkout or under the prefix that pip or colcon installed to."""
    installed = [prefix / "share" / _PACKAGE.name for prefix in (*_PACKAGE.parents, Path(sys.prefix))]
    checkout = [_PACKAGE.parent] if (_PACKAGE.parent / "package.xml").is_file() else []
    for share in checkout + installed:
        if (share / name).is_dir():
            return share / name
    raise InputError(f"Cannot find share/{_PACKAGE.name}/{name} above {_PACKAGE}. Install the package again.")


def package_folder(package: str, near: Path | None = None) -> Path:
    """The share folder of a ROS package, or its source folder if that is around or beside the file `near`."""
    if package == _PACKAGE.name:
        return share_folder("urdf").parent
    candidates = [prefix / "share" / package for prefix in _search_path("AMENT_PREFIX_PATH")]
    for folder in [*_search_path("ROS_PACKAGE_PATH"), *(near.resolve().parents if near else ())]:
        candidates += [folder] if folder.name == package else [folder / package]
    for candidate in candidates:
        if package and os.path.isdir(candidate):
            return candidate
    raise InputError(
        f"Cannot find the ROS package {package!r}. Source its workspace, or add its folder to ROS_PACKAGE_PATH."
    )


def model_path(address: str) -> Path:
    """The file that a path, a `file://` address or a `package://` address stands for."""
    if address.startswith("package://"):
        package, _, inside = address.removeprefix("package://").partition("/")
        return package_folder(package) / inside
    return Path(os.path.expanduser(address.removeprefix("file://")))


def _search_path(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]
