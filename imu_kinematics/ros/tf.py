"""The estimated robot, or a single pose, on /tf and /tf_static."""

from collections import deque
from collections.abc import Iterable
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from ..data import Array
from ..model.body import Body
from ..model.frames import Transform
from . import qos
from .declarations import Prefixes


class PosePublisher:
    """Publishes one frame's pose in `parent`."""

    def __init__(self, node: Node, parent: str) -> None:
        self._publisher, self._frame = node.create_publisher(TFMessage, "/tf", 100), TransformStamped()
        self._frame.header.frame_id = parent
        self._message = TFMessage(transforms=[self._frame])

    def publish(self, stamp: Any, child: str, orientation: Any, height: float = 0.0) -> None:
        frame = self._frame
        frame.header.stamp, frame.child_frame_id = stamp, child
        frame.transform.rotation, frame.transform.translation.z = orientation, height
        self._publisher.publish(self._message)


class TfPublisher:
    """Publishes every link under our prefix, at most `rate` times per second of the samples' clock.

    The estimate's world is a child of the robot's own first still link. That joins the two trees with those links on
    each other, and gives no frame of the robot a new parent. A point foot turns, so there this anchor is not static.
    """

    def __init__(self, node: Node, rate: float, prefixes: Prefixes) -> None:
        self._rate, self._prefixes = rate, prefixes
        self._moving = node.create_publisher(TFMessage, "/tf", 100)
        self._static = node.create_publisher(TFMessage, "/tf_static", qos.latched())
        self._now, self._sent = node.get_clock().now, deque[TFMessage](maxlen=qos.PUBLISHERS)
        self._ours, self._theirs = set[str](), set[str]()  # child frames on /tf_static
        node.create_subscription(TFMessage, "/tf_static", self._on_static, qos.latched(qos.PUBLISHERS))

    @property
    def warnings(self) -> list[str]:
        return [
            f"Another node publishes the frame {frame} too. Give this one a frame_prefix of its own; the robot's "
            "prefix belongs in robot_frame_prefix."
            for frame in sorted(self._ours & self._theirs)[:1]
        ]

    def follow(self, body: Body) -> None:
        """Take a body, and publish its static transforms."""
        self._body, self._turns = body, body.contact == "point"
        self._tick: float | None = None
        ours, robot = self._prefixes
        self._placed, anchor = body.anchored_transforms(body.chain.start)
        self._frames, static = _frames(self._placed, ours), _frames(body.static_transforms(), ours)
        joining = _frame(robot + anchor.parent, ours + anchor.child, anchor.translation, anchor.quaternion)
        if self._turns:
            self._placed.append(anchor)
            self._frames.append(joining)
        else:
            static.insert(0, joining)
        self._message = TFMessage(transforms=self._frames)
        for frame in static:
            frame.header.stamp = self._now().to_msg()  # which tells this message from a twin's
        self._ours = {frame.child_frame_id for frame in (*static, *self._frames)}
        self._sent.append(TFMessage(transforms=static))
        self._static.publish(self._sent[-1])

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

    def _on_static(self, message: TFMessage) -> None:
        if message not in self._sent:
            self._theirs |= {frame.child_frame_id for frame in message.transforms}

    def _transforms(self, q: Array) -> list[Transform]:
        if not self._turns:
            return self._body.transforms(q)
        transforms, anchor = self._body.anchored_transforms(q)
        return [*transforms, anchor]


def _frames(transforms: Iterable[Transform], prefix: str) -> list[TransformStamped]:
    return [_frame(prefix + each.parent, prefix + each.child, each.translation, each.quaternion) for each in transforms]


def _frame(parent: str, child: str, translation: Iterable[float], quaternion: Iterable[float]) -> TransformStamped:
    frame = TransformStamped(child_frame_id=child)
    frame.header.frame_id = parent
    _place(frame, translation, quaternion)
    return frame


def _place(frame: TransformStamped, translation: Iterable[float], quaternion: Iterable[float]) -> None:
    position, rotation = frame.transform.translation, frame.transform.rotation
    position.x, position.y, position.z = map(float, translation)
    rotation.x, rotation.y, rotation.z, rotation.w = map(float, quaternion)
