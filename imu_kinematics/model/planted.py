"""The links that stay on the ground, and how they touch it."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import InputError
from .robot import Robot

_JOINTS_FOR_A_SOLE = 6  # with fewer, a leg cannot keep its foot flat while the trunk moves freely


def planted_links(robot: Robot, settings: Mapping[str, Any]) -> tuple[str, ...]:
    """The URDF's names of the links in `planted`; none if the model stands on `base_link`."""
    planted = tuple(robot.link(name, "planted link") for name in settings.get("planted") or ())
    if planted and settings.get("base_link"):
        raise InputError(
            "Both `planted` and `base_link` are set. Keep `planted` for feet on the ground, or `base_link` for one "
            "link that stays still."
        )
    if settings.get("contact") and not planted:
        raise InputError("`contact` says how the planted links touch the ground, but `planted` names none. Set it too.")
    for link in planted:
        if planted.count(link) > 1:
            raise InputError(f"Link {link!r} is named twice in `planted`.")
    return planted


def default_contact(robot: Robot, planted: Sequence[str], imu_link: str) -> str:
    """`sole` if each leg has six joints or more, else `point`. A waist or a neck that all share does not count."""
    counts = zip(*(_own_joints(robot, planted, end) for end in (imu_link, robot.root)), strict=True)
    return "sole" if all(max(count) >= _JOINTS_FOR_A_SOLE for count in counts) else "point"


def _own_joints(robot: Robot, planted: Sequence[str], end: str) -> list[int]:
    legs = [{joint.name for joint, _ in robot.path(link, end) if joint.moves} for link in planted]
    shared = set.intersection(*legs) if len(legs) > 1 else set()
    return [len(leg - shared) for leg in legs]
