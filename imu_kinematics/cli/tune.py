"""`imu-kinematics tune`."""

from pathlib import Path

import click

from ..io.output import check_output
from .options import PATH, config_option, load_settings, set_option


@click.command("tune")
@click.argument("source", metavar="INPUT", type=PATH)
@click.argument("reference", type=PATH)
@config_option
@set_option
@click.option("--method", metavar="NAME", help="Short for --set method=NAME.")
@click.option("--topic", metavar="NAME", help="The IMU topic, for a bag that has several.")
@click.option("-o", "--output", type=PATH, required=True, metavar="TUNED.yaml", help="The config to write.")
def command(
    source: Path,
    reference: Path,
    config: Path | None,
    assignments: tuple[str, ...],
    method: str | None,
    topic: str | None,
    output: Path,
) -> None:
    """Fit the settings to a recording with a reference.

    REFERENCE holds joint angles from encoders or motion capture, on INPUT's clock.
    """
    check_output(output, (source, reference, config))
    settings = load_settings(config, [*assignments, f"method={method}"] if method else assignments)

    from ..evaluation.tuning import Trial, tune_trial
    from ..io.config_writer import write_config
    from ..io.recording import read_recording
    from ..io.trajectory import read_trajectory

    tuned, report = tune_trial(Trial(settings, read_recording(source, topic=topic), read_trajectory(reference)))
    write_config(output, tuned)
    click.echo(report)
