"""Options that several subcommands share."""

from collections.abc import Sequence
from pathlib import Path

import click

from ..io.formats import writes_as_bag
from ..io.output import check_output
from ..joints.parameters import ESTIMATOR_PARAMETERS, estimator_settings
from ..parameters.settings import Settings, parse_assignments

PATH = click.Path(path_type=Path)

config_option = click.option(
    "--config", type=PATH, metavar="FILE", help="Settings: plain YAML or a ROS parameter file."
)
set_option = click.option(
    "--set", "assignments", multiple=True, metavar="NAME=VALUE", help="One setting, over the file's. Repeatable."
)
output_option = click.option(
    "-o",
    "--output",
    type=PATH,
    required=True,
    metavar="OUT",
    help="A .csv, .mcap or .db3 file, or a new bag folder (no suffix).",
)


def load_settings(config: Path | None, assignments: Sequence[str] = ()) -> Settings:
    """Complete settings: the defaults, then `--config`, then `--set`."""
    from ..parameters.config_file import read_config

    given = read_config(config, ESTIMATOR_PARAMETERS) if config else {}
    return estimator_settings(given | parse_assignments(assignments))


def check_data_output(output: Path, *inputs: Path | None) -> None:
    """Refuse an unusable `--output` before the work is done."""
    check_output(output, inputs)
    writes_as_bag(output)
