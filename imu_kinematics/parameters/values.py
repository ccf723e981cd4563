"""Gives one value its declared type, whether it comes as text, from ROS or from Python."""

import math
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from reprlib import repr as brief
from typing import Any

from ..errors import InputError, unknown_name
from .declaration import Parameter

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def coerce(parameter: Parameter, name: str, value: Any) -> Any:
    """`value` in the type of `parameter`, within its range. `name` is what the user called it."""
    convert = _CONVERTERS[parameter.kind]
    if parameter.kind not in ("floats", "strs"):
        return convert(parameter, name, value)
    items = _items(name, value)
    if parameter.length is not None and len(items) != parameter.length:
        raise _wrong(name, f"a list of {parameter.length} values", value)
    return tuple(convert(parameter, name, item) for item in items)


def _items(name: str, value: Any) -> list[Any]:
    if isinstance(value, str):
        text = value.strip().removeprefix("[").removesuffix("]")
        return [item.strip().strip("'\"") for item in text.split(",")] if text.strip() else []
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        return list(value)
    raise _wrong(name, "a list", value)


def _bool(parameter: Parameter, name: str, value: Any) -> bool:
    if str(value).lower() not in _TRUTH:
        raise _wrong(name, "true or false", value)
    return _TRUTH[str(value).lower()]


def _float(parameter: Parameter, name: str, value: Any) -> float:
    try:
        number = float(value) if isinstance(value, str | Real) and not isinstance(value, bool) else math.nan
    except (ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise _wrong(name, "a finite number" + (f" in {parameter.unit}" if parameter.unit else ""), value)
    if parameter.bounds and not parameter.bounds[0] <= number <= parameter.bounds[1]:
        low, high = parameter.bounds
        raise _wrong(name, f"from {low:g} to {high:g} {parameter.unit}".rstrip(), number)
    return number


def _int(parameter: Parameter, name: str, value: Any) -> int:
    number = _float(parameter, name, value)
    if not number.is_integer():
        raise _wrong(name, "a whole number", value)
    return int(number)


def _str(parameter: Parameter, name: str, value: Any) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if parameter.name.endswith(">") and isinstance(text, Real):  # names of the user's own have no type to go by
        text = str(text).lower()
    if not isinstance(text, str):
        raise _wrong(name, "text", value)
    if parameter.choices and text not in parameter.choices:
        raise unknown_name(name, text, parameter.choices)
    return text


def _wrong(name: str, expected: str, value: Any) -> InputError:
    return InputError(f"Parameter {name!r} must be {expected}, not {brief(value)}.")


_CONVERTERS = {"bool": _bool, "int": _int, "float": _float, "floats": _float, "str": _str, "strs": _str, "path": _str}
