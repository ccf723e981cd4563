"""`imu-kinematics lift`."""

from pathlib import Path

import click

from ..lift.parameters import LIFT_PARAMETERS
from .options import (
    Input,
    check_report,
    check_reps_output,
    check_table_output,
    csv_output_option,
    input_options,
    report_option,
    reps_option,
    warn,
    write_report,
)


@click.command("lift")
@input_options
@reps_option
@report_option
@csv_output_option
def command(given: Input, reps: Path | None, report: Path | None, output: Path) -> None:
    """Estimate a barbell's height and velocity, and measure each lift.

    The methods are filter (the default), zupt_trapezoid, zupt_frequency, detrend_trapezoid and detrend_frequency.
    Give the load in kg for power: --set load=100.
    """
    check_table_output(output, *given.files)
    check_reps_output(reps, output, *given.files)
    check_report(report, *given.files)
    settings = given.settings(LIFT_PARAMETERS, "lift_node")

    import numpy as np

    from ..io.csv_table import write_rows, write_table
    from ..lift.estimator import LiftEstimator

    recording, estimator = given.recording(settings), LiftEstimator(settings)
    motion, lifts = estimator.run(recording)
    warn(estimator.warnings)
    values = np.column_stack([motion.height, motion.velocity, *estimator.end_heights(motion)])
    write_table(output, motion.time, ["height", "velocity", "height_left", "height_right"], values)
    if reps:
        write_rows(reps, estimator.columns, [lift[: len(estimator.columns)] for lift in lifts])
    for lift in lifts:
        click.echo(lift.describe())
    if not lifts:
        warn([f"Found no lift: the sensor never rose by least_range, {settings['least_range']} m, in one go."])
    if report and len(motion.time):
        from ..report.results import lift_contents

        write_report(report, given.source, lift_contents(estimator, motion, lifts), settings)
