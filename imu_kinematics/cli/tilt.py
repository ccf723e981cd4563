"""`imu-kinematics tilt`."""

from pathlib import Path

import click

from ..tilt.parameters import TILT_PARAMETERS
from .options import (
    Input,
    check_report,
    check_table_output,
    csv_output_option,
    input_options,
    report_option,
    tell_findings,
    write_report,
)


@click.command("tilt")
@input_options
@click.option("--smooth", is_flag=True, help="Use later samples too. Without it, only the past is used.")
@report_option
@csv_output_option
def command(given: Input, smooth: bool, report: Path | None, output: Path) -> None:
    """Estimate the sensor's orientation against gravity.

    The methods are filter (the default) and adaptive_kalman.
    """
    check_table_output(output, *given.files)
    check_report(report, *given.files)
    settings = given.settings(TILT_PARAMETERS, "tilt_node")

    import numpy as np

    from ..io.csv_table import write_table
    from ..tilt.estimator import TiltEstimator
    from ..tilt.quaternion import ANGLES, QUATERNION

    recording, estimator = given.recording(settings), TiltEstimator(settings)
    attitude = estimator.run(recording, smooth=smooth)
    tell_findings(estimator)
    values = np.hstack([attitude.quaternion, attitude.angles])
    write_table(output, attitude.time, [*QUATERNION, *ANGLES], values)
    if report:
        from ..report.results import tilt_contents

        write_report(
            report, given.source, tilt_contents(attitude, dict(zip(ANGLES, values[:, 4:].T, strict=True))), settings
        )
