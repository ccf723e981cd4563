"""What `tune` tells people about joints."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..model.body import Body
from ..parameters.settings import Settings, group
from ..scores.comparison import Comparison
from ..scores.tables import display_unit, score_table


def report(body: Body, settings: Settings, before: Sequence[Comparison] | None, after: Sequence[Comparison]) -> str:
    """`before` is None if the method's parameters have stayed as they were."""

    def tables(comparisons: Sequence[Comparison]) -> list[str]:
        return [score_table(comparison, body.robot.prismatic) for comparison in comparisons]

    parts = [] if body.subject else [_joints(body, settings, after[0].estimate.names), _sensor(body, settings)]
    if before is None:
        parts += ["The method's parameters stay as they were: a fit of them brought no clear gain."]
    else:
        parts += ["Before fitting the method:", *tables(before), "After:"]
    return "\n\n".join([*parts, *tables(after)])


def _joints(body: Body, settings: Settings, names: Sequence[str]) -> str:
    start = {**body.start, **group(settings, "initial_positions")}
    shown = ((name, *display_unit(name, body.robot.prismatic)) for name in names)
    lines = [f"  {name}: {_figures([scale * start[name]])} {unit}" for name, unit, scale in shown]
    return "\n".join(["The joints, and where they start:", *lines])


def _sensor(body: Body, settings: Settings) -> str:
    return (
        f"The sensor is placed at {_figures(1000 * np.array(settings['imu_xyz']))} mm in {body.imu_link}, with a roll, "
        f"pitch and yaw of {_figures(np.degrees(settings['imu_rpy']))} deg. "
        f"Its delay is {_figures([1000 * settings['imu_delay']])} ms."
    )


def _figures(values: Iterable[float]) -> str:
    return ", ".join(f"{round(value, 1) + 0.0:g}" for value in values)  # adding 0.0 clears a -0.0
