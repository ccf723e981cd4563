"""What a column's name says: which sensor and axis, and in which unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from ...units import quantity_of

_WORDS = {
    "accel": {"a", "acc", "accl", "accel", "acceleration", "accelerometer", "gforce"},
    "gyro": {"g", "w", "gyr", "gyro", "gyroscope", "omega", "angular", "angvel", "rotationrate"},
    "gravity": {"gravity", "grav"},
    "other": {"mag", "magnetic", "magnetometer", "compass", "orientation", "quaternion", "euler"},
}
_NOT_READINGS = {"covariance", "variance", "std", "bias", "offset", "earth", "global", "world"}
_STEMS = "|".join(sorted(word for words in _WORDS.values() for word in words))
_JOINED_AXIS = re.compile(rf"({_STEMS})([xyz])|([xyz])({_STEMS})")  # ax, gyroz, xacc
_PHRASES = (  # (in a name, what it stands for)
    (re.compile(r"\brotation rate\b"), "rotationrate"),
    (re.compile(r"\b(with|including|incl) (gravity|g)\b"), "total"),
    (re.compile(r"\b(without|no|minus) (gravity|g)\b"), "free"),
    (re.compile(r"^g ?f(?:orce)? ?([xyz])$"), r"gforce \1 g"),
    (re.compile(r"\btime stamp\b"), "timestamp"),
)
_BRACKETED = re.compile(r"\s*[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]\s*")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[^\0-\x7f])(?=[XYZ])")
_LONGEST_NAME = 300


class Column(NamedTuple):
    words: tuple[str, ...]  # of the name, in lower case, without axis and unit
    axis: str  # x, y, z, or empty
    unit: str  # as written; empty if none is stated

    def sensor(self, title: str = "") -> str | None:
        """accel, gyro or gravity, for an axis of such a reading. A bare axis is of the sensor in its table's title."""
        words, measured = set(self.words), quantity_of(self.unit)
        if not self.axis or measured == "time" or words & _NOT_READINGS or {"angular", "acceleration"} <= words:
            return None
        named = next((kind for kind in ("other", "gravity", "accel", "gyro") if words & _WORDS[kind]), None)
        if not words or (named == "accel" and titled_sensor(title) == "gravity"):
            named = titled_sensor(title)
        if named in ("other", "gravity"):
            return None if named == "other" else named
        return measured if measured in ("accel", "gyro") else named


@lru_cache(64)
def titled_sensor(title: str) -> str | None:
    """The last sensor that a file's or sheet's name mentions; what comes before is often the user's own label."""
    words = [word.rstrip("0123456789") for word in _words(title) if len(word) > 1]
    return next((kind for word in reversed(words) for kind, known in _WORDS.items() if word in known), None)


def split_unit(name: str) -> tuple[str, str]:
    """`Time (ms)` gives `Time` and `ms`. Brackets amid the name count only if they hold a known unit."""
    for found in reversed(list(_BRACKETED.finditer(name[:_LONGEST_NAME]))):
        unit = found[1].strip()
        if quantity_of(unit) or (found.end() == len(name) and unit.lower() not in ("x", "y", "z")):
            return f"{name[: found.start()]} {name[found.end() :]}".strip(), unit
    return name, ""


def describe(name: str, unit: str = "") -> Column:
    """From a column's name, and its cell in the row of units if there is one."""
    bare, bracketed = split_unit(name)
    words, unit = _words(bare), bracketed or unit.strip("-")
    if not unit and len(words) > 2 and words[-1] in ("x", "y", "z"):  # gyro_dps_x
        before, unit = _without_suffix(words[:-1], bare)
        sensor = quantity_of(unit) or ""
        words, unit = ([*before, words[-1]], unit) if _WORDS.get(sensor, set()) & set(before) else (words, "")
    elif not unit:
        words, unit = _without_suffix(words, bare)
    for k, word in enumerate(words):
        if joined := _JOINED_AXIS.fullmatch(word):
            return Column((*words[:k], joined[1] or joined[4], *words[k + 1 :]), joined[2] or joined[3], unit)
        if word in ("x", "y", "z"):
            return Column((*words[:k], *words[k + 1 :]), word, unit)
    if words and words[-1][-1] in "xyz" and quantity_of(unit) in ("accel", "gyro"):
        return Column((*words[:-1], words[-1][:-1]), words[-1][-1], unit)
    return Column(tuple(words), "", unit)


def _words(name: str) -> list[str]:
    spaced = _WORD_BREAK.sub(" ", name[:_LONGEST_NAME]).lower().replace("°", " deg ")
    spaced = " ".join(word for word in re.findall(r"[^\W\d_]+\d*|\d+", spaced) if word != "axis")
    for phrase, meaning in _PHRASES:
        spaced = phrase.sub(meaning, spaced)
    return spaced.split()


def _without_suffix(words: list[str], name: str) -> tuple[list[str], str]:
    """acc_x_g, gyro_x_rad_s, time_ms; or a name that is only a unit of time, such as millis."""
    for start in range(max(len(words) - 4, 0), len(words)):
        quantity = quantity_of(unit := " ".join(words[start:]))
        if quantity == "time" and start < len(words) - 1:  # speed_m_s
            return words, ""
        if quantity == "time" and not name.lower().endswith("min"):
            return words[:start], unit
        if quantity and quantity != "time" and start and not unit[0].isdigit():
            return words[:start], unit
    return words, ""
