"""`imu-kinematics estimate`."""

import logging
from pathlib import Path

import click

from ..errors import InputError
from ..io.output import check_output
from .options import PATH, check_data_output, config_option, load_settings, output_option, set_option

logger = logging.getLogger(__name__)


@click.command("estimate")
@click.argument("source", metavar="INPUT", type=PATH)
@config_option
@set_option
@click.option("--method", metavar="NAME", help="Short for --set method=NAME.")
@click.option("--smooth", is_flag=True, help="Use later samples too. Without it, only the past is used.")
@click.option("--topic", metavar="NAME", help="The IMU topic, for a bag that has several.")
@click.option("--reps", metavar="FILE.csv", type=PATH, help="Also write a table with a row per repetition.")
@output_option
def command(
    source: Path,
    config: Path | None,
    assignments: tuple[str, ...],
    method: str | None,
    smooth: bool,
    topic: str | None,
    reps: Path | None,
    output: Path,
) -> None:
    """Estimate joint angles from an IMU recording.

    INPUT is a bag, or a CSV file with the columns t,ax,ay,az,gx,gy,gz in s, m/s^2 and rad/s.
    """
    check_data_output(output, source, config)
    if reps:
        _check_table(reps, output, source, config)
    settings = load_settings(config, [*assignments, f"method={method}"] if method else assignments)

    from ..io.csv_table import write_rows
    from ..io.recording import read_recording
    from ..io.trajectory import write_trajectory
    from ..joints.estimator import Estimator
    from ..signal.repetition import columns
    from ..signal.repetitions import find_repetitions

    recording = read_recording(source, topic=topic)
    estimator = Estimator(settings)
    trajectory = estimator.run(recording, smooth=smooth)
    for warning in estimator.warnings:
        logger.warning(warning)
    write_trajectory(output, trajectory, estimator.body)
    if reps:
        rows = [repetition.row() for repetition in find_repetitions(trajectory, hindsight=smooth)]
        write_rows(reps, columns(trajectory.names), rows)
        if not rows:
            logger.warning(
                f"Found no repetition (a movement away from the first pose and back), so {reps} has no rows."
            )


def _check_table(reps: Path, output: Path, *inputs: Path | None) -> None:
    check_output(reps, inputs)
    if reps.suffix.lower() != ".csv":
        raise InputError(f"--reps writes a CSV table, but {reps} does not end in .csv. Choose another name.")
    if reps.resolve() == output.resolve():
        raise InputError(f"--reps and --output both name {reps}. Choose two files.")
