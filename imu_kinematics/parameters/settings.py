"""Checks given values against their declarations and fills in the defaults."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from ..errors import InputError, unknown_name
from .declaration import Parameter
from .values import coerce

Settings: TypeAlias = dict[str, Any]
"""Values by dotted name. Lists are tuples."""

_MAX_DEPTH = 8


def resolve(declared: Sequence[Parameter], given: Mapping[str, Any]) -> Settings:
    """Complete, checked settings from nested or dotted values. A value of None asks for the default."""
    defaults = {parameter.name: parameter.default for parameter in declared if not _family(parameter)}
    return defaults | check(declared, given)


def check(declared: Sequence[Parameter], given: Mapping[str, Any]) -> Settings:
    """The given values alone, by dotted name and in their declared types."""
    settings: Settings = {}
    for name, value in flatten(given):
        if value is None and any(parameter.name.startswith(f"{name}.") for parameter in declared):
            continue  # an empty section
        parameter = declaration(declared, name)
        if name in settings:
            raise InputError(f"Parameter {name!r} is given twice. Keep one.")
        if value is not None:
            settings[name] = coerce(parameter, name, value)
    return settings


def group(settings: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """The values under `prefix`, by the rest of their names."""
    start = f"{prefix}."
    return {name.removeprefix(start): value for name, value in settings.items() if name.startswith(start)}


def parse_assignments(assignments: Sequence[str]) -> dict[str, str]:
    """Values by name from `name=value` words; the last one wins. `check` gives them their types."""
    values = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals or not name.strip():
            raise InputError(f"Cannot read the setting {assignment!r}. Write name=value, as in imu_xyz=0,0,0.1.")
        values[name.strip()] = value.strip()
    return values


def flatten(given: Mapping[str, Any], parents: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """The leaves of nested mappings, by dotted name."""
    if len(parents) > _MAX_DEPTH:
        raise InputError(f"The settings under {parents[0]!r} are nested too deeply.")
    for key, value in given.items():
        path = (*parents, str(key))
        if isinstance(value, Mapping):
            yield from flatten(value, path)
        else:
            yield ".".join(path), value


def declaration(declared: Sequence[Parameter], name: str) -> Parameter:
    """The declaration that covers a dotted name."""
    for parameter in declared:
        family = _family(parameter)
        if name == parameter.name or (family and name.startswith(family) and name != family):
            return parameter
    members = [parameter.name for parameter in declared if parameter.name.startswith(f"{name}.")]
    if members:
        raise InputError(f"{name!r} is a group of parameters. Give values by name: {', '.join(members)}.")
    raise unknown_name("parameter", name, (parameter.name for parameter in declared))


def _family(parameter: Parameter) -> str:
    """`initial_positions.` for `initial_positions.<joint>`; empty for an ordinary name."""
    return parameter.name.partition("<")[0] if parameter.name.endswith(">") else ""
