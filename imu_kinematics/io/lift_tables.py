"""A recording's lifts as tables, for `lift` and `batch`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..lift.estimator import LiftEstimator
from ..lift.result import SET_COLUMNS, LiftResult, LiftSet
from .csv_table import write_rows, write_table


def write_motion(path: Path, estimator: LiftEstimator, result: LiftResult) -> None:
    motion = result.motion
    values = np.column_stack([motion.height, motion.velocity, *estimator.end_heights(motion)])
    write_table(path, motion.time, ["height", "velocity", "height_left", "height_right"], values)


def write_lifts(path: Path, estimator: LiftEstimator, result: LiftResult) -> None:
    write_rows(path, estimator.columns, [lift.row(estimator.columns) for lift in result.lifts])


def write_sets(path: Path, result: LiftResult) -> None:
    write_rows(path, SET_COLUMNS, [each.row() for each in result.sets])


def summary(sets: Sequence[LiftSet]) -> dict[str, float]:
    """One row: the counts of sets and lifts, `set1_best_velocity` and so on. An untrusted set has only a count."""
    row: dict[str, float] = {"sets": len(sets), "repetitions": sum(len(each.lifts) for each in sets)}
    for each in sets:
        figures = ("range_m", "best_velocity", "mean_velocity", "velocity_loss") if each.trusted else ()
        row[f"set{each.count}_repetitions"] = len(each.lifts)
        row |= {f"set{each.count}_{name}": getattr(each, name) for name in figures}
    return row
