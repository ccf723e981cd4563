"""The parameters of the `optimal_control` method."""

from ..parameters.declaration import Parameter

OPTIMAL_CONTROL_PARAMETERS = (
    Parameter(
        "optimal_control.variant",
        "str",
        "default",
        "Bounds that follow from the person and the squat's depth, or the paper's.",
        choices=("default", "printed"),
    ),
)
