"""IMU samples in; joint states, their standard deviations and TF out."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from builtin_interfaces.msg import Time
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import String

from ..data import State
from ..io import topics
from ..joints.estimator import Estimator
from ..joints.parameters import ESTIMATOR_PARAMETERS, with_preset
from ..parameters.declaration import Parameter
from ..repetitions.counter import RepetitionCounter
from ..repetitions.result import columns
from . import qos
from .background import Background
from .kinetics import KineticsPublisher
from .messages import imu_sample
from .node import BaseNode
from .parameters import CONFIG, declare_parameters, given_parameters
from .repetitions import RepetitionPublisher

if TYPE_CHECKING:
    from .tf import TfPublisher

PARAMETERS = (
    CONFIG,
    Parameter("robot_description", "str", None, "The robot's URDF as text, in place of `model`."),
    Parameter("tf_rate", "float", 50.0, "Highest rate of /tf; 0 for no TF.", "Hz", (0.0, 1000.0)),
    Parameter("publish_kinetics", "bool", False, "Also publish joint torques and the ground's reaction."),
)
_TEXT_HEIGHT = 0.8  # m
_DELIVERY = 0.02  # s between looks at what a late method has finished


class EstimatorNode(BaseNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        declared = (*PARAMETERS, *ESTIMATOR_PARAMETERS)
        given = given_parameters(self, declared, ESTIMATOR_PARAMETERS)
        own = {parameter.name for parameter in PARAMETERS}
        self._given = {key: value for key, value in given.items() if key not in own}
        settings = declare_parameters(self, declared, given | with_preset(self._given))
        self._tf_rate, self._with_kinetics = settings["tf_rate"], settings["publish_kinetics"]
        self._estimator: Estimator | None = None
        self._background: Background | None = None
        self._flushed = False
        self._counter = RepetitionCounter()
        if given.keys() & {"base_link", "planted"} and not given.keys() & {"model", "robot_description"}:
            self._description_topic = self.listen(String, "robot_description", self._on_description, qos.latched())
        else:
            self._start(settings["robot_description"])

    def reset(self) -> None:
        if self._background:
            self._background.flush()
        self._counter.reset()
        if self._estimator:
            self._estimator.reset()

    def status(self) -> tuple[list[str], Mapping[str, Any]]:
        if not self._estimator:
            return ["No model yet: publish robot_description, or set the parameter 'model'."], {}
        return list(self._estimator.warnings), self._estimator.figures

    def ready_to_end(self) -> bool:
        if not self._background or self._flushed:
            return True
        self._background.flush()
        self._flushed = True
        return False  # one more turn, in which the last rows reach their subscribers

    def _on_description(self, message: String) -> None:
        del self.heard[self._description_topic]  # it comes once, so silence is no fault
        if not self._estimator:
            self._start(message.data)

    def _start(self, description: str | None) -> None:
        estimator = self._estimator = Estimator(self._given, robot_description=description)
        self._kinetics = KineticsPublisher(self, estimator.body) if self._with_kinetics else None  # may refuse it
        self.compile(estimator.compile)
        self._update = estimator.update
        self._joints = self.create_publisher(JointState, topics.ESTIMATE, qos.outgoing())
        self._stddev = self.create_publisher(JointState, topics.STDDEV, qos.outgoing())
        self._joints_message = JointState(name=list(estimator.names))
        self._stddev_message = JointState(name=list(estimator.names))
        self._tf = self._tf_publisher(estimator)
        above = estimator.body.subject.height + 0.2 if estimator.body.subject else _TEXT_HEIGHT
        self._repetitions = RepetitionPublisher(self, columns(estimator.names), topics.PREFIX + "world", above)
        self.create_publisher(String, topics.DESCRIPTION, qos.latched()).publish(
            String(data=estimator.body.description)
        )
        if estimator.late:
            self._background = Background(estimator, self._publish)
            self.every(_DELIVERY, self.guarded(self._background.deliver))
        topic = self.listen(Imu, topics.IMU, self._background.submit if self._background else self._on_imu)
        self.get_logger().info(f"Estimating {', '.join(estimator.names)} from {topic}.")  # replay.launch.py awaits this

    def _tf_publisher(self, estimator: Estimator) -> "TfPublisher | None":
        if not self._tf_rate or not self.has_tf():
            return None
        from .tf import TfPublisher

        return TfPublisher(self, estimator.body, self._tf_rate)

    def _on_imu(self, sample: Imu) -> None:
        if state := self._update(*imu_sample(sample)):
            self._publish(sample.header.stamp, state)

    def _publish(self, stamp: Time, state: State) -> None:
        joints = self._joints_message
        joints.header.stamp, joints.position, joints.velocity = stamp, state.position.tolist(), state.velocity.tolist()
        if self._kinetics:
            joints.effort = self._kinetics.publish(stamp, state)
        self._joints.publish(joints)
        if self._stddev.get_subscription_count():
            self._stddev_message.header.stamp, self._stddev_message.position = stamp, state.stddev.tolist()
            self._stddev.publish(self._stddev_message)
        if self._tf:
            self._tf.publish(state.time, stamp, state.position)
        if done := self._counter.update(state.time, state.position, state.stddev):
            text = (
                f"Repetition {done.count}: {done.duration:.1f} s\ndown {done.down_time:.1f} s, up {done.up_time:.1f} s"
            )
            self._repetitions.publish(stamp, done.row(), text)


NODE = EstimatorNode
