"""ROS parameters from the project's declarations."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from fnmatch import fnmatch
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter as RosParameter

from ..parameters.config_file import read_config
from ..parameters.declaration import Parameter
from ..parameters.settings import Settings, check, declaration, resolve
from .declarations import CONFIG, OF_ROS, is_declared, only

_NO_VALUE = ("", "null")  # launch files have no other way to leave one out; `ros2 param dump` writes null for unset


def given_parameters(
    node: Node, section: str, declared: Sequence[Parameter], tolerated: Sequence[Parameter] = ()
) -> Settings:
    """The checked values that the user gave as ROS parameters, over those in the `config` file.

    The node must have declared its overrides automatically. An unknown ROS parameter may be another node's, so it only
    gives a warning. In the file it is an error.

    Args:
        section: The node's section in the file.
        tolerated: Parameters of the node that the file is mainly for. With them, `section` may be missing.
    """
    given = check(declared, _take_overrides(node, declared))
    if CONFIG.name not in given:
        return given
    known, name = (*declared, *tolerated, *OF_ROS), node.get_fully_qualified_name()
    in_file = read_config(given[CONFIG.name], known, section, running_as=name, optional=bool(tolerated))
    _hand_to_ros(node, in_file)
    return only(declared, in_file) | given


def declare_parameters(node: Node, declared: Sequence[Parameter], given: Mapping[str, Any]) -> Settings:
    """Complete settings, which also become the node's read-only parameters, each with its description."""
    settings = resolve(declared, given)
    for name, value in settings.items():
        shown = (list(value) or None) if isinstance(value, tuple) else value
        node.declare_parameter(name, shown, _descriptor(declaration(declared, name), shown), ignore_override=True)
    return settings


def _take_overrides(node: Node, declared: Sequence[Parameter]) -> dict[str, Any]:
    """Remove the overrides from the node, but for rclpy's own, and return the declared ones."""
    values = {name: each.value for name, each in node.get_parameters_by_prefix("").items()}
    values = {name: value for name, value in values.items() if not is_declared(OF_ROS, name)}
    for name in values:
        node.undeclare_parameter(name)
    unknown = [name for name in values if not is_declared(declared, name)]
    for name in unknown:
        nearest = get_close_matches(name, [parameter.name for parameter in declared], n=1, cutoff=0.75)
        hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
        node.get_logger().warning(f"The parameter {name!r} is ignored, because this node has none of that name.{hint}")
    kept = {name: None if value in _NO_VALUE else value for name, value in values.items() if name not in unknown}
    return kept | {name: "" for name in kept if values[name] == "" and fnmatch(name, "imus.*.link")}  # names a sensor


def _hand_to_ros(node: Node, in_file: Mapping[str, Any]) -> None:
    if in_file.get("use_sim_time"):
        node.set_parameters([RosParameter("use_sim_time", value=True)])
    for name, text in in_file.items():
        if name.startswith("qos_overrides.") and not node.has_parameter(name):
            node.declare_parameter(name, int(text) if text.isdecimal() else text, ParameterDescriptor(read_only=True))


def _descriptor(parameter: Parameter, value: Any) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=parameter.help + (f" [{parameter.unit}]" if parameter.unit else ""),
        additional_constraints=f"One of: {', '.join(parameter.choices)}" if parameter.choices else "",
        read_only=True,
        dynamic_typing=value is None,  # only such a parameter may stay unset
    )
    if parameter.kind == "float" and parameter.bounds:
        low, high = map(float, parameter.bounds)
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    return descriptor
