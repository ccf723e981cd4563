"""The estimated robot on /tf and /tf_static."""

from collections.abc import Iterable
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from ..data import Array
from ..io.topics import PREFIX
from ..model.body import Body
from ..model.frames import Transform
from . import qos


class TfPublisher:
    """Publishes every link under `PREFIX`, at most `rate` times per second of the samples' clock.

    The estimate's world is a child of the robot's own first still link. That joins the two trees with those links on
    each other, and gives no frame of the robot a new parent. A point foot turns, so there this anchor is not static.
    """

    def __init__(self, node: Node, body: Body, rate: float) -> None:
        self._body, self._rate, self._turns = body, rate, body.contact == "point"
        self._tick: float | None = None
        self._moving = node.create_publisher(TFMessage, "/tf", 100)
        self._placed, anchor = body.anchored_transforms(body.chain.start)
        self._frames, static = _frames(self._placed), _frames(body.static_transforms())
        joining = _frame(anchor.parent, PREFIX + anchor.child, anchor.translation, anchor.quaternion)
        if self._turns:
            self._placed.append(anchor)
            self._frames.append(joining)
        else:
            static.insert(0, joining)
        self._message = TFMessage(transforms=self._frames)
        node.create_publisher(TFMessage, "/tf_static", qos.latched()).publish(TFMessage(transforms=static))

    def publish(self, t: float, stamp: Any, q: Array) -> None:
        tick = (t * self._rate + 1e-3) // 1  # the offset keeps round stamps off the boundary
        if tick == self._tick or not self._moving.get_subscription_count():
            return
        self._tick = tick
        before, self._placed = self._placed, self._transforms(q)
        for frame, transform, last in zip(self._frames, self._placed, before, strict=True):
            frame.header.stamp = stamp
            if transform is not last:  # the joints that are held give the same object every time
                _place(frame, transform.translation.tolist(), transform.quaternion.tolist())
        self._moving.publish(self._message)

    def _transforms(self, q: Array) -> list[Transform]:
        if not self._turns:
            return self._body.transforms(q)
        transforms, anchor = self._body.anchored_transforms(q)
        return [*transforms, anchor]


def _frames(transforms: Iterable[Transform]) -> list[TransformStamped]:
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
