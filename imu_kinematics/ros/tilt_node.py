"""Raw IMU samples in; the same with an orientation out, as from imu_filter_madgwick without a magnetometer."""

import math
from collections.abc import Mapping
from typing import Any

from geometry_msgs.msg import TransformStamped
from sensor_msgs.msg import Imu

from ..io import topics
from ..parameters.declaration import Parameter
from ..signal.stream import one_sample
from ..tilt.estimator import TiltEstimator
from ..tilt.parameters import TILT_PARAMETERS
from . import qos
from .messages import imu_sample, set_quaternion
from .node import BaseNode
from .parameters import CONFIG, node_settings

PARAMETERS = (
    CONFIG,
    Parameter("publish_tf", "bool", False, "Publish the orientation from fixed_frame to the samples' frame."),
    Parameter("fixed_frame", "str", "odom", "The parent frame of that transform."),
)
_UNKNOWN_HEADING = math.pi**2 / 3  # the variance of an angle that may be anything


class TiltNode(BaseNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        own, given = node_settings(self, PARAMETERS, TILT_PARAMETERS)
        self._estimator = TiltEstimator(given)
        self.compile(self._estimator.compile)
        self._oriented = self.create_publisher(Imu, topics.ORIENTED, qos.outgoing())
        self._transform, self._tf = TransformStamped(), None
        self._transform.header.frame_id = own["fixed_frame"].lstrip("/")
        if own["publish_tf"] and self.has_tf():
            from tf2_msgs.msg import TFMessage

            self._tf = self.create_publisher(TFMessage, "/tf", 100)
            self._transforms = TFMessage(transforms=[self._transform])
        self.get_logger().info(f"Estimating tilt from {self.listen(Imu, topics.IMU, self._on_imu)}.")

    def reset(self) -> None:
        self._estimator.reset()

    def status(self) -> tuple[list[str], Mapping[str, Any]]:
        return self._estimator.warnings, self._estimator.figures

    def _on_imu(self, sample: Imu) -> None:
        for attitude in self._estimator.feed(one_sample(*imu_sample(sample))):
            variance = float(attitude.stddev[0]) ** 2
            set_quaternion(sample.orientation, attitude.quaternion[0])
            sample.orientation_covariance = [variance, 0.0, 0.0, 0.0, variance, 0.0, 0.0, 0.0, _UNKNOWN_HEADING]
            self._oriented.publish(sample)
            if self._tf:
                frame = self._transform
                frame.header.stamp, frame.child_frame_id = sample.header.stamp, sample.header.frame_id.lstrip("/")
                frame.transform.rotation = sample.orientation
                self._tf.publish(self._transforms)


NODE = TiltNode
