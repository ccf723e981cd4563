"""Reads settings from plain YAML or from a ROS parameter file."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from .declaration import Parameter
from .settings import Settings, check, declaration, flatten
from .yaml_file import load_yaml

FORMAT_VERSION = 1

_SECTION = "ros__parameters"
_NODE_ONLY = (
    "use_sim_time",
    "qos_overrides",
    "start_type_description_service",
    "tf_rate",
    "publish_kinetics",
    "publish_tf",
    "fixed_frame",
)
"""What a ROS parameter file may hold that means nothing away from a node. It is skipped unless it is declared."""


def read_config(path: str | os.PathLike[str], declared: Sequence[Parameter], node: str = "estimator_node") -> Settings:
    """The checked values that a file gives, by dotted name, without defaults.

    Relative paths start at the file. From a ROS parameter file come the wildcard sections, then those of `node`.
    """
    path = Path(path).expanduser()
    document = load_yaml(path)
    settings: Settings = {}
    skipped = set(_NODE_ONLY) - {parameter.name for parameter in declared}
    try:
        for section in _sections(_without_version(document), node, skipped):
            settings |= check(declared, _without_version(section))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return {
        name: _anchored(value, path.absolute().parent) if declaration(declared, name).kind == "path" else value
        for name, value in settings.items()
    }


def _without_version(section: Mapping[str, Any]) -> dict[str, Any]:
    version = section.get("format_version", str(FORMAT_VERSION))
    if version != str(FORMAT_VERSION):
        raise InputError(
            f"This release reads format_version {FORMAT_VERSION}, and the file has {version}. "
            "If a newer release wrote it, upgrade imu_kinematics."
        )
    return {key: value for key, value in section.items() if key != "format_version"}


def _sections(document: Mapping[str, Any], node: str, skipped: set[str]) -> Iterator[Mapping[str, Any]]:
    """The mappings that apply to `node`, weakest first."""
    by_node: dict[str, dict[str, Any]] = {}
    strays = []
    for name, value in flatten(document):
        owner, found, key = name.partition(f".{_SECTION}")
        if not found:
            strays.append(name)
            continue
        values = by_node.setdefault(owner.replace(".", "/"), {})
        if key and key[1:].partition(".")[0] not in skipped:
            values[key[1:]] = value
    if not by_node:
        yield document
        return
    if strays:
        raise InputError(f"{strays[0]!r} is outside every {_SECTION} section. Indent it under one.")
    yield from (by_node[owner] for owner in _owners(list(by_node), node))


def _owners(owners: list[str], node: str) -> list[str]:
    """The wildcards, then the one section that names `node` in any namespace."""
    wildcards = [owner for owner in owners if owner.endswith("*")]
    named = [owner for owner in owners if owner.rpartition("/")[2] == node]
    if len(named) > 1 or not wildcards + named:
        raise InputError(f"Expected one section for {node} or /**, and found: {', '.join(owners)}.")
    return wildcards + named


def _anchored(value: str, folder: Path) -> str:
    """A path from `folder`. An address such as package://, or a bare word that names no file, stays as it is."""
    bare = not set(value) & set("./")
    if "://" in value or (bare and not (folder / value).is_file()):
        return value
    return str(folder / os.path.expanduser(value))
