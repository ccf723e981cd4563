"""Raw IMU samples from a barbell in; its odometry and each finished lift out."""

from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu

from ..errors import InputError
from ..io import topics
from ..lift.estimator import LiftEstimator
from ..lift.motion import Motion
from ..lift.parameters import LIFT_PARAMETERS
from ..tilt.quaternion import up_in_sensor
from . import qos
from .declarations import LIFT_NODE
from .messages import imu_sample, output_stamp, set_quaternion
from .repetitions import RepetitionPublisher
from .stream import StreamNode

_TEXT_HEIGHT = 1.2  # m


class LiftNode(StreamNode):
    def __init__(self, name: str) -> None:
        super().__init__(name, LIFT_NODE, LIFT_PARAMETERS, topics.BAR)
        if self.settings["method"] != "filter":
            raise InputError("The paper's lift methods need a whole recording. Live, use the method filter.")
        self._estimator, world = LiftEstimator(self.given), self.prefixes.world
        self.adopt(self._estimator)
        self._odometry = self.create_publisher(Odometry, topics.BAR, qos.outgoing())
        self._message = Odometry(child_frame_id=self.prefixes.ours + "bar")
        self._message.header.frame_id = world
        self._tf = self.pose_publisher(world)
        self._lifts = RepetitionPublisher(self, world)
        self.get_logger().info(f"Following the bar from {self.listen_to_imu()}.")

    def on_imu(self, sample: Imu) -> None:
        if not (result := self._estimator.update(*imu_sample(sample))):
            return
        self._message.header.stamp = output_stamp(sample.header.stamp, result.motion.time[0])
        self._publish(result.motion)
        for lift in result.lifts:
            figures = dict(zip(self._estimator.columns, lift.row(self._estimator.columns), strict=True))
            self._lifts.publish(self._message.header.stamp, figures, lift.describe(), _TEXT_HEIGHT)

    def _publish(self, motion: Motion) -> None:
        message, up = self._message, up_in_sensor(motion.quaternion)[0]
        pose, linear = message.pose.pose, message.twist.twist.linear
        pose.position.z = float(motion.height[0])
        set_quaternion(pose.orientation, motion.quaternion[0])
        linear.x, linear.y, linear.z = (motion.velocity[0] * up).tolist()
        self._odometry.publish(message)
        if self._tf:
            self._tf.publish(message.header.stamp, message.child_frame_id, pose.orientation, pose.position.z)


NODE = LiftNode
