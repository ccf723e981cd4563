"""What the report shows for each kind of result: an animation, and sections by heading."""

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..data import Array, Trajectory
from ..model.body import Body
from ..repetitions.counter import find_repetitions
from ..scores.measures import JointScore
from ..scores.tables import HEADINGS, display_unit, score_row
from . import charts
from .animation import angle_animation, bar_animation, body_animation, sensor_animation
from .charts import Curve
from .page import table

if TYPE_CHECKING:
    from ..lift.estimator import LiftEstimator
    from ..lift.motion import Motion
    from ..lift.repetitions import Lift
    from ..tilt.estimator import Attitude

Contents: TypeAlias = tuple[dict[str, Any], dict[str, str]]


def _repetitions(trajectory: Trajectory, prismatic: Collection[str], hindsight: bool) -> str:
    units, scales = zip(*(display_unit(name, prismatic) for name in trajectory.names), strict=True)
    headings = ["rep", "start (s)", "duration (s)", "down (s)", "up (s)"]
    headings += [
        f"{n} {kind} ({u})" for kind in ("peak", "range") for n, u in zip(trajectory.names, units, strict=True)
    ]
    rows = [
        [
            r.count,
            r.start - float(trajectory.time[0]),
            r.duration,
            r.down_time,
            r.up_time,
            *np.round(np.multiply([r.peak, r.range], scales), 1).ravel().tolist(),
        ]
        for r in find_repetitions(trajectory, hindsight=hindsight)
    ]
    return table(headings, rows)


def joint_contents(body: Body, estimate: Trajectory, hindsight: bool, more: Sequence[Curve] = ()) -> Contents:
    shown, prismatic = [], body.robot.prismatic
    for k, name in enumerate(estimate.names):
        unit, scale = display_unit(name, prismatic)
        stddev = None if estimate.stddev is None else scale * estimate.stddev[:, k]
        shown.append(Curve(name, unit, scale * estimate.position[:, k], stddev))
    sections = {"Curves": charts.curves(estimate.time, [*shown, *more])}
    return body_animation(body, estimate), sections | {"Repetitions": _repetitions(estimate, prismatic, hindsight)}


def kinetics_contents(body: Body, movement: Trajectory, loads: Mapping[str, Array]) -> Contents:
    units = {"grf_x": "N", "grf_z": "N", "cop_x": "m"} | {f"{name}_torque": "N" for name in body.robot.prismatic}
    return joint_contents(body, movement, True, [Curve(n, units.get(n, "N m"), values) for n, values in loads.items()])


def comparison_contents(
    body: Body | None, estimate: Trajectory, reference: Trajectory, scores: Mapping[str, JointScore]
) -> Contents:
    prismatic = body.robot.prismatic if body else set()
    rows = np.isfinite(estimate.position).all(axis=1) & np.isfinite(estimate.time)
    known = Trajectory(estimate.time[rows], estimate.names, estimate.position[rows]) if rows.any() else estimate
    return body_animation(body, known) if body else angle_animation(known), {
        "Scores": table(HEADINGS, (score_row(name, score, prismatic) for name, score in scores.items())),
        "Curves and errors": charts.comparison(estimate, reference, prismatic),
        "Bland-Altman: bias and 95% limits": charts.bland_altman(estimate, reference, list(scores), prismatic),
        "Repetitions of the estimate": _repetitions(known, prismatic, False) if rows.any() else table((), ()),
    }


def tilt_contents(attitude: "Attitude", angles: Mapping[str, Array]) -> Contents:
    shown = [Curve(name, "deg", np.degrees(values), np.degrees(attitude.stddev)) for name, values in angles.items()]
    return sensor_animation(attitude.time, attitude.quaternion), {"Curves": charts.curves(attitude.time, shown)}


def lift_contents(estimator: "LiftEstimator", motion: "Motion", lifts: Sequence["Lift"]) -> Contents:
    shown = [Curve("height", "m", motion.height), Curve("velocity", "m/s", motion.velocity)]
    return bar_animation(motion.time, *estimator.end_heights(motion), estimator.settings["bar.length"]), {
        "Curves": charts.curves(motion.time, shown),
        "Lifts (s, m, m/s, W)": table(estimator.columns, (lift[: len(estimator.columns)] for lift in lifts)),
    }
