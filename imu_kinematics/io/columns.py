"""What a column's name says: which sensor and axis or whether it is the time, and in which unit."""

import math
import re
from typing import NamedTuple

from ..signal.parameters import ACCEL_UNITS, GYRO_UNITS

_G, _DEGREE = ACCEL_UNITS["g"], GYRO_UNITS["deg/s"]
UNITS = {
    "time": {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "millis": 1e-3, "us": 1e-6, "micros": 1e-6, "ns": 1e-9},
    "accel": {"m/s2": 1.0, "m/s/s": 1.0, "ms-2": 1.0, "mps2": 1.0, "g": _G, "mg": 1e-3 * _G},
    "gyro": {"rad/s": 1.0, "rps": 1.0, "deg/s": _DEGREE, "dps": _DEGREE, "mdps": 1e-3 * _DEGREE, "rpm": math.pi / 30},
    "angle": {"rad": 1.0, "deg": _DEGREE, "degrees": _DEGREE},
}
_WORDS = {
    "accel": {"a", "acc", "accel", "acceleration", "accelerometer"},
    "gyro": {"g", "w", "gyr", "gyro", "gyroscope", "omega", "angular", "rotationrate"},
}
_DERIVED = {"covariance", "free", "gravity", "user", "bias", "mag", "orientation", "earth", "global"}
_TIME_WORDS = ("stamp", "timestamp", "t", "time", "datetime", "seconds")  # the best first
_BRACKETED = re.compile(r"(.*?)\s*[(\[](.*)[)\]]\s*")


class Column(NamedTuple):
    words: tuple[str, ...]  # of the name, in lower case, without axis and unit
    axis: str  # x, y, z, or empty
    unit: str  # normalised; empty if none is stated

    @property
    def sensor(self) -> str | None:
        """accel or gyro, for an axis of a raw sensor."""
        if not self.axis or _DERIVED & set(self.words) or {"angular", "acceleration"} <= set(self.words):
            return None
        by_name = (kind for kind, words in _WORDS.items() if words & set(self.words))
        by_unit = (kind for kind in _WORDS if not self.words and self.unit in UNITS[kind])
        return next(by_name, None) or next(by_unit, None)

    @property
    def time_rank(self) -> int | None:
        """How likely it is to be the samples' time: the lower the better; None if it is not."""
        return next((rank for rank, word in enumerate(_TIME_WORDS) if word in self.words and not self.axis), None)


def normalised_unit(text: str) -> str:
    text = text.lower().translate(str.maketrans({"²": "2", "°": "deg", "µ": "u", "μ": "u"}))
    return re.sub(r"[\s()\[\]^*]", "", text).replace("/sec", "/s").replace("degrees/", "deg/")


def is_unit(text: str) -> bool:
    return text == "-" or any(normalised_unit(text) in units for units in UNITS.values())


def split_unit(name: str) -> tuple[str, str]:
    """`Time (ms)` gives `Time` and `ms`."""
    found = _BRACKETED.fullmatch(name) if len(name) < 300 else None
    return (found[1], normalised_unit(found[2])) if found else (name, "")


def describe(name: str, unit: str = "") -> Column:
    """From a column's name, and its cell in the row of units if there is one."""
    name, bracketed = split_unit(name)
    words = re.findall(r"[a-z]+\d*|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    unit = bracketed or normalised_unit(unit).strip("-")
    if len(words) > 1 and not unit and is_unit(words[-1]):  # acc_x_g, time_ms
        unit = words.pop()
    for k, word in enumerate(words):
        if word in ("x", "y", "z") or (word[-1] in "xyz" and any(word[:-1] in known for known in _WORDS.values())):
            return Column((*words[:k], *([word[:-1]] if word[:-1] else []), *words[k + 1 :]), word[-1], unit)
    return Column(tuple(words), "", unit)
