"""The options with which `compare`, `tune` and `batch` read a reference."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from ..parameters.declaration import Parameter
from ..parameters.values import coerce
from ..scores.reading import TIME_UNITS, Reading

_OPTIONS = (
    click.option(
        "--reference-time", type=click.Choice(list(TIME_UNITS)), help="The reference's unit of time, if unstated."
    ),
    click.option("--offset", metavar="S|auto", help="Seconds to add to the reference's stamps; auto finds them."),
    click.option("--degrees", is_flag=True, help="The reference is in degrees, and does not say so."),
    click.option(
        "--map", "name_map", multiple=True, metavar="OURS=[-]THEIRS", help="A joint's name and sign in the reference."
    ),
    click.option("--reference-topic", metavar="NAME", help="The reference's topic, for a bag that has several."),
)


def reference_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options, as the one argument `reading`."""

    @wraps(command)
    def gathered(*before: Any, offset: str | None, **arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in Reading._fields if name != "offset"}
        seconds = Parameter("--offset", "float", None, "", "s, or auto")
        shift = offset if offset == "auto" else coerce(seconds, "--offset", offset or 0.0)
        command(*before, reading=Reading(offset=shift, **given), **arguments)

    result: Callable[..., None] = gathered
    for option in _OPTIONS:
        result = option(result)
    return result
