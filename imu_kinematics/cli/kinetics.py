"""`imu-kinematics kinetics`."""

from pathlib import Path

import click

from .options import (
    Input,
    check_report,
    check_table_output,
    csv_output_option,
    input_options,
    report_option,
    warn,
    write_report,
)


@click.command("kinetics")
@input_options
@report_option
@csv_output_option
def command(given: Input, report: Path | None, output: Path) -> None:
    """Estimate joint torques, the ground's reaction and the centre of pressure.

    They come from the smoothed estimate of any joint method, or with --method optimal_control from the squat of least
    effort that fits the recording.
    """
    check_table_output(output, *given.files)
    optimal = given.method == "optimal_control"
    check_report(report, *given.files)
    settings = (given._replace(method=None) if optimal else given).joint_settings()

    import numpy as np

    from ..io.csv_table import write_table
    from ..joints.estimator import Estimator
    from ..kinetics.inverse import smoothed_movement
    from ..kinetics.optimal_control.method import optimal_control
    from ..model.dynamics import centre_of_pressure, inverse_dynamics
    from ..model.inertial_tree import inertial_tree

    estimator = Estimator(settings)
    tree = inertial_tree(estimator.body)
    movement, acceleration, warnings = (optimal_control if optimal else smoothed_movement)(
        estimator, given.recording(settings)
    )
    warn(warnings)
    if settings["model"] == "human_leg":
        warn(["The still link is the pelvis, so grf and cop are the reaction there, not at the ground."])
    assert movement.velocity is not None
    loads = inverse_dynamics(tree, movement.position, movement.velocity, acceleration)
    names = [*movement.names, *(f"{name}_torque" for name in movement.names), "grf_x", "grf_z", "cop_x"]
    values = [movement.position, loads.torque, loads.force[:, [0, 2]], centre_of_pressure(loads)[:, :1]]
    write_table(output, movement.time, names, np.hstack(values))
    if report:
        from ..report.results import kinetics_contents

        loaded = dict(list(zip(names, np.hstack(values).T, strict=True))[len(movement.names) :])
        write_report(report, given.source, kinetics_contents(estimator.body, movement, loaded), settings)
