"""Checks given values against their declarations and fills in the defaults."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, TypeAlias

from ..errors import InputError, unknown_name
from .declaration import Parameter
from .values import coerce

Settings: TypeAlias = dict[str, Any]
"""Values by dotted name. Lists are tuples."""

_MAX_DEPTH = 8


def resolve(declared: Sequence[Parameter], given: Mapping[str, Any]) -> Settings:
    """Complete, checked settings from nested or dotted values. A value of None asks for the default."""
    defaults = {parameter.name: parameter.default for parameter in declared if "<" not in parameter.name}
    return defaults | check(declared, given)


def check(declared: Sequence[Parameter], given: Mapping[str, Any]) -> Settings:
    """The given values alone, by dotted name and in their declared types."""
    settings: Settings = {}
    for name, value in flatten(given):
        if value is None and any(parameter.name.startswith(f"{name}.") for parameter in declared):
            continue  # an empty section
        if value is None and (member := _first_member(declared, name)):
            name, value = member, ""  # an empty section with a name of the user's own still says that the thing exists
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
        if isinstance(value, Mapping) and (value or not parents):
            yield from flatten(value, path)
        else:
            yield ".".join(path), None if isinstance(value, Mapping) else value


def declaration(declared: Sequence[Parameter], name: str) -> Parameter:
    """The declaration that covers a dotted name."""
    for parameter in declared:
        if _pattern(parameter.name).fullmatch(name):
            return parameter
    members = [each.name for each in declared if each.name.startswith(f"{name}.") or _in_section(each, name)]
    if members:
        raise InputError(f"{name!r} is a group of parameters. Give values by name: {', '.join(members)}.")
    raise unknown_name("parameter", name, (parameter.name for parameter in declared))


@cache
def _pattern(declared: str) -> re.Pattern[str]:
    """The names that a declared one stands for. A name of the user's own may hold dots only if it comes last."""
    return re.compile(re.sub("<.*>", ".+" if declared.endswith(">") else "[^.]+", re.escape(declared)), re.DOTALL)


def _in_section(parameter: Parameter, section: str) -> bool:
    """Whether it is `imus.<name>.link` to the section `imus.arm`."""
    return ">." in parameter.name and bool(_pattern(parameter.name).fullmatch(f"{section}.{_last(parameter)}"))


def _first_member(declared: Sequence[Parameter], section: str) -> str | None:
    return next((f"{section}.{_last(each)}" for each in declared if _in_section(each, section)), None)


def _last(parameter: Parameter) -> str:
    return parameter.name.rpartition(".")[2]
