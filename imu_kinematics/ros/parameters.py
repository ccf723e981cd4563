"""ROS parameters from the project's declarations."""

from collections.abc import Mapping, Sequence
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor
from rclpy.node import Node

from ..parameters.config_file import read_config
from ..parameters.declaration import Parameter
from ..parameters.settings import Settings, check, declaration, resolve

CONFIG = Parameter("config", "path", None, "A config file: plain YAML or a ROS parameter file.")

_OWNED_BY_ROS = ("use_sim_time", "qos_overrides", "start_type_description_service")


def given_parameters(
    node: Node, declared: Sequence[Parameter], in_config: Sequence[Parameter] = (), section: str = "estimator_node"
) -> Settings:
    """The checked values that the user gave, over those of `in_config` that the `config` file gives.

    The node must have declared its overrides automatically. An empty string is no value, as launch files have no other
    way to leave one out.
    """
    values = {
        name: parameter.value
        for name, parameter in node.get_parameters_by_prefix("").items()
        if name.partition(".")[0] not in _OWNED_BY_ROS
    }
    given = check(declared, {name: None if value == "" else value for name, value in values.items()})
    for name in values:
        node.undeclare_parameter(name)
    return (read_config(given[CONFIG.name], in_config, section) if CONFIG.name in given else {}) | given


def declare_parameters(node: Node, declared: Sequence[Parameter], given: Mapping[str, Any]) -> Settings:
    """Complete settings, which also become the node's read-only parameters, each with its description."""
    settings = resolve(declared, given)
    for name, value in settings.items():
        shown = (list(value) or None) if isinstance(value, tuple) else value
        node.declare_parameter(name, shown, _descriptor(declaration(declared, name), shown), ignore_override=True)
    return settings


def node_settings(node: Node, own: Sequence[Parameter], core: Sequence[Parameter]) -> tuple[Settings, Settings]:
    """Declare a node's own parameters and its estimator's; returns all settings, and those of the estimator."""
    settings = declare_parameters(node, (*own, *core), given_parameters(node, (*own, *core), core, node.get_name()))
    return settings, {parameter.name: settings[parameter.name] for parameter in core}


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
