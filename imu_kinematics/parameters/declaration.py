"""How a parameter is declared. One declaration serves ROS, config files, `--set` and the manual."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

Kind: TypeAlias = Literal["bool", "int", "float", "str", "path", "floats", "strs"]


@dataclass(frozen=True)
class Parameter:
    """One setting.

    Attributes:
        name: Dotted name. A part in angle brackets, as in `initial_positions.<joint>`, stands for any name.
        kind: A `path` in a config file starts at that file; `floats` and `strs` are lists.
        default: None when the value follows from other settings or from the data.
        help: One line.
        unit: SI unit, or empty.
        bounds: Smallest and largest value; for a list, of each element.
        choices: The valid values of a string, when there is a fixed set.
        length: The number of elements of a list, when that is fixed.
    """

    name: str
    kind: Kind
    default: Any
    help: str
    unit: str = ""
    bounds: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    length: int | None = None
