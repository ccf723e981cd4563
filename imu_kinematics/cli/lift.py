"""`imu-kinematics lift`."""

from pathlib import Path

import click

from ..errors import InputError
from ..lift.parameters import LIFT_PARAMETERS
from .options import (
    PATH,
    Input,
    check_report,
    check_reps_output,
    check_table_output,
    csv_output_option,
    input_options,
    report_option,
    reps_option,
    tell_findings,
    warn,
    write_report,
)


@click.command("lift")
@input_options
@reps_option
@click.option("--sets", metavar="FILE.csv", type=PATH, help="Also write a row per set.")
@report_option
@csv_output_option
def command(given: Input, reps: Path | None, sets: Path | None, report: Path | None, output: Path) -> None:
    """Estimate a barbell's height and velocity, find the sets, and measure each lift.

    The methods are filter (the default), zupt_trapezoid, zupt_frequency, detrend_trapezoid and detrend_frequency.
    Give the load in kg for power: --set load=100.
    """
    check_table_output(output, *given.files)
    check_reps_output(reps, output, *given.files)
    if sets:
        check_table_output(sets, *given.files)
        if sets.resolve() in [path.resolve() for path in (output, reps) if path]:
            raise InputError(f"--sets names {sets}, as --output or --reps does. Choose a file for each.")
    check_report(report, *given.files)
    settings = given.settings(LIFT_PARAMETERS, "lift_node")

    from ..io.lift_tables import write_lifts, write_motion, write_sets
    from ..lift.estimator import LiftEstimator

    recording, estimator = given.recording(settings), LiftEstimator(settings)
    result = estimator.run(recording)
    tell_findings(estimator)
    write_motion(output, estimator, result)
    if reps:
        write_lifts(reps, estimator, result)
    if sets:
        write_sets(sets, result)
    for each in result.sets:
        click.echo("\n".join([*(lift.describe() for lift in each.lifts), each.describe()]))
    if not result.lifts:
        warn([f"Found no lift: nothing rose by least_range, {settings['least_range']} m, in the way that a bar does."])
    if report and len(result.motion.time):
        from ..report.results import lift_contents

        write_report(report, given.source, lift_contents(estimator, result), settings)
