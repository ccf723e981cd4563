"""Raw IMU samples from a barbell in; its odometry and each finished lift out."""

from collections.abc import Mapping
from typing import Any

from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu

from ..errors import InputError
from ..io import topics
from ..lift.estimator import LiftEstimator
from ..lift.parameters import LIFT_PARAMETERS
from ..signal.stream import one_sample
from ..tilt.quaternion import up_in_sensor
from . import qos
from .messages import imu_sample, set_quaternion
from .node import BaseNode
from .parameters import CONFIG, node_settings
from .repetitions import RepetitionPublisher

PARAMETERS = (CONFIG,)
_WORLD = topics.PREFIX + "world"
_TEXT_HEIGHT = 1.2  # m


class LiftNode(BaseNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        estimator = self._estimator = LiftEstimator(node_settings(self, PARAMETERS, LIFT_PARAMETERS)[1])
        if estimator.settings["method"] != "filter":
            raise InputError("The paper's lift methods need a whole recording. Live, use the method filter.")
        self.compile(estimator.compile)
        self._odometry, self._message = self.create_publisher(Odometry, topics.BAR, qos.outgoing()), Odometry()
        self._message.header.frame_id = _WORLD
        self._lifts = RepetitionPublisher(self, estimator.columns, _WORLD, _TEXT_HEIGHT)
        self.get_logger().info(f"Following the bar from {self.listen(Imu, topics.IMU, self._on_imu)}.")

    def reset(self) -> None:
        self._estimator.reset()

    def status(self) -> tuple[list[str], Mapping[str, Any]]:
        return self._estimator.warnings, self._estimator.figures

    def _on_imu(self, sample: Imu) -> None:
        motions, lifts = self._estimator.feed(one_sample(*imu_sample(sample)))
        for motion in motions:
            message, pose, velocity = self._message, self._message.pose.pose, self._message.twist.twist.linear
            message.header.stamp, message.child_frame_id = sample.header.stamp, sample.header.frame_id.lstrip("/")
            pose.position.z = float(motion.height[0])
            set_quaternion(pose.orientation, motion.quaternion[0])
            velocity.x, velocity.y, velocity.z = (motion.velocity[0] * up_in_sensor(motion.quaternion)[0]).tolist()
            self._odometry.publish(message)
        for lift in lifts:
            self._lifts.publish(sample.header.stamp, lift[: len(self._estimator.columns)], lift.describe())


NODE = LiftNode
