"""The estimated robot on /tf and /tf_static."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage

from ..data import Array
from ..io.topics import PREFIX
from ..model.body import Body
from . import qos


class TfPublisher:
    """Publishes every link under `PREFIX`, at most `rate` times per second of the samples' clock."""

    def __init__(self, node: Node, body: Body, rate: float) -> None:
        self._body, self._rate = body, rate
        self._tick: float | None = None
        self._moving = node.create_publisher(TFMessage, "/tf", 100)
        self._placed = body.transforms(np.zeros(len(body.names)))
        self._frames = _frames(self._placed)
        self._message = TFMessage(transforms=self._frames)
        static = TFMessage(transforms=[_anchor(body), *_frames(body.static_transforms())])
        node.create_publisher(TFMessage, "/tf_static", qos.latched()).publish(static)

    def publish(self, t: float, stamp: Any, q: Array) -> None:
        tick = (t * self._rate + 1e-3) // 1  # the offset keeps round stamps off the boundary
        if tick == self._tick or not self._moving.get_subscription_count():
            return
        self._tick = tick
        before, self._placed = self._placed, self._body.transforms(q)
        for frame, transform, last in zip(self._frames, self._placed, before, strict=True):
            frame.header.stamp = stamp
            if transform is not last:  # the joints that are held give the same object every time
                _place(frame, transform.translation.tolist(), transform.quaternion.tolist())
        self._moving.publish(self._message)


def _anchor(body: Body) -> TransformStamped:
    """The estimate's world as a child of the robot's own planted link.

    That joins the two trees with their planted links on each other, and gives no frame of the robot a new parent.
    """
    transforms = [*body.static_transforms(), *body.transforms(np.zeros(len(body.names)))]
    by_child = {transform.child: transform for transform in transforms}
    planted = body.base_link.lstrip("/")
    link, rotation, position = planted, Rotation.identity(), np.zeros(3)
    while link in by_child:
        step = by_child[link]
        turn = Rotation.from_quat(step.quaternion)
        link, rotation, position = step.parent, turn * rotation, turn.apply(position) + step.translation
    return _frame(planted, PREFIX + link, -rotation.inv().apply(position), rotation.inv().as_quat())


def _frames(transforms: Iterable[Any]) -> list[TransformStamped]:
    return [_frame(PREFIX + each.parent, PREFIX + each.child, each.translation, each.quaternion) for each in transforms]


def _frame(parent: str, child: str, translation: Iterable[float], quaternion: Iterable[float]) -> TransformStamped:
    frame = TransformStamped(child_frame_id=child)
    frame.header.frame_id = parent
    _place(frame, translation, quaternion)
    return frame


def _place(frame: TransformStamped, translation: Iterable[float], quaternion: Iterable[float]) -> None:
    position, rotation = frame.transform.translation, frame.transform.rotation
    position.x, position.y, position.z = map(float, translation)
    rotation.x, rotation.y, rotation.z, rotation.w = map(float, quaternion)
