"""Scores as a table for people, and as JSON for programs."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from .running import JointScore

FORMAT_VERSION = 1

HEADINGS = ("joint", "unit", "RMSD", "NRMS %", "r", "bias", "max error", "ROM error", "samples")


def display_unit(name: str, prismatic: Collection[str]) -> tuple[str, float]:
    """The unit in which people read a joint, and how many of it make one SI unit."""
    return ("mm", 1000.0) if name in prismatic else ("deg", math.degrees(1.0))


def score_table(scores: Mapping[str, JointScore], prismatic: Collection[str] = ()) -> str:
    """A row per joint, in degrees, or in millimetres for the `prismatic` ones. A dash is an undefined score."""
    return aligned_rows([HEADINGS, *(score_row(name, score, prismatic) for name, score in scores.items())])


def aligned_rows(rows: Sequence[Sequence[str]]) -> str:
    """The first column to the left, and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows)


def scores_json(scores: Mapping[str, JointScore]) -> dict[str, Any]:
    """The scores by joint in SI units, with None for an undefined one."""
    joints = {
        name: {
            key: None if value is None or not math.isfinite(value) else value for key, value in asdict(score).items()
        }
        for name, score in scores.items()
    }
    return {"format_version": FORMAT_VERSION, "joints": joints}


def score_row(name: str, score: JointScore, prismatic: Collection[str]) -> tuple[str, ...]:
    unit, scale = display_unit(name, prismatic)
    return (
        name,
        unit,
        _fixed(scale * score.rmsd, 2),
        _fixed(100 * score.nrms, 1),
        _fixed(score.r, 3),
        *(_fixed(scale * value, 2) for value in (score.bias, score.max_error, score.rom_error)),
        str(score.samples),
    )


def _fixed(value: float, digits: int) -> str:
    return f"{round(value, digits) + 0.0:.{digits}f}" if math.isfinite(value) else "-"  # adding 0.0 clears a -0.0
