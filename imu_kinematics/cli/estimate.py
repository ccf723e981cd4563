"""`imu-kinematics estimate`."""

import logging
from pathlib import Path

import click

from .options import PATH, check_data_output, config_option, load_settings, output_option, set_option

logger = logging.getLogger(__name__)


@click.command("estimate")
@click.argument("source", metavar="INPUT", type=PATH)
@config_option
@set_option
@click.option("--method", metavar="NAME", help="Short for --set method=NAME.")
@click.option("--smooth", is_flag=True, help="Use later samples too. Without it, only the past is used.")
@click.option("--topic", metavar="NAME", help="The IMU topic, for a bag that has several.")
@output_option
def command(
    source: Path,
    config: Path | None,
    assignments: tuple[str, ...],
    method: str | None,
    smooth: bool,
    topic: str | None,
    output: Path,
) -> None:
    """Estimate joint angles from an IMU recording.

    INPUT is a bag, or a CSV file with the columns t,ax,ay,az,gx,gy,gz in s, m/s^2 and rad/s.
    """
    check_data_output(output, source, config)
    settings = load_settings(config, [*assignments, f"method={method}"] if method else assignments)

    from ..io.recording import read_recording
    from ..io.trajectory import write_trajectory
    from ..joints.estimator import Estimator

    recording = read_recording(source, topic=topic)
    estimator = Estimator(settings)
    trajectory = estimator.run(recording, smooth=smooth)
    for warning in estimator.warnings:
        logger.warning(warning)
    write_trajectory(output, trajectory, estimator.body)
