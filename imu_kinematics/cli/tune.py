"""`imu-kinematics tune`."""

from pathlib import Path

import click

from ..errors import InputError
from ..io.output import check_output
from ..tilt.parameters import TILT_PARAMETERS
from .options import PATH, Input, input_options


@click.command("tune")
@input_options
@click.argument("others", metavar="REFERENCE [INPUT REFERENCE]...", type=PATH, nargs=-1, required=True)
@click.option("-o", "--output", type=PATH, required=True, metavar="TUNED.yaml", help="The config to write.")
def command(given: Input, others: tuple[Path, ...], output: Path) -> None:
    """Fit the settings to one or more recordings with a reference.

    REFERENCE holds joint angles from encoders or motion capture, on INPUT's clock. With --method adaptive_kalman, the
    tilt filter is fitted instead, to a reference with the columns t,qw,qx,qy,qz.
    """
    if len(others) % 2 == 0:
        raise InputError(f"{others[-1]} has no reference. Give files in pairs: a recording, then its reference.")
    check_output(output, (*given.files, *others))
    tilt = given.method == "adaptive_kalman"
    settings = given.settings(TILT_PARAMETERS, "tilt_node") if tilt else given.joint_settings()

    from ..io.config_writer import write_config
    from ..io.trajectory import read_trajectory
    from ..tuning.joints import Trial, tune_joints
    from ..tuning.tilt import tune_tilt

    trials = [
        Trial(settings, given._replace(source=source).recording(settings), read_trajectory(reference))
        for source, reference in zip((given.source, *others[1::2]), others[::2], strict=True)
    ]
    tuned, report = tune_tilt(trials) if tilt else tune_joints(trials)
    write_config(output, tuned)
    click.echo(f"{report}\n\nThese scores are on what was fitted to. Expect less on another recording.")
