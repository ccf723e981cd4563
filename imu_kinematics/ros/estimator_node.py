"""IMU samples in; joint states, their standard deviations and TF out."""

import time
from collections import deque
from importlib.util import find_spec
from typing import Any

from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import String

from ..errors import InputError
from ..io import topics
from ..joints.estimator import Estimator
from ..joints.parameters import ESTIMATOR_PARAMETERS, with_preset
from .background import Background
from .declarations import ESTIMATOR_NODE, awaits_description
from .joints import JointPublisher
from .messages import static_transforms, time_of
from .start import HISTORY, Blueprint, Encoders
from .status import SILENCE, Status
from .stream import StreamNode
from .wire import Sample, read_imu

_DELIVERY = 0.02  # s between looks at what a late method has finished
_RETRY = 0.05  # s between looks at whether all that the start needs has come
_UNDER_WAY = 1.0  # s for which the encoder values of the first sample's instant are awaited


class EstimatorNode(StreamNode):
    """Samples are held until the model, the sensor's link and the start pose are known, so that none is lost."""

    def __init__(self, name: str) -> None:
        super().__init__(name, ESTIMATOR_NODE, ESTIMATOR_PARAMETERS, topics.ESTIMATE, with_preset)
        description = self.settings["robot_description"]
        awaited = awaits_description(self.given) and not description
        self._blueprint = Blueprint(self.given, description, awaited)
        self._encoders = Encoders() if self.settings["start_pose"] == "encoders" else None
        self._out = JointPublisher(self)
        self._estimator: Estimator | None = None
        self._background: Background | None = None
        self._held: deque[Sample] = deque(maxlen=HISTORY)
        self._held_since, self._lack, self._refusal = 0.0, "", ""
        self._started = False
        self._try_to_start()
        if not self._estimator:
            self.compile(Estimator({"method": self.settings["method"]}).compile)  # the kernels serve every model
        self._subscribe(awaited)
        self.every(_RETRY, self.guarded(self._try_to_start))

    def on_imu(self, data: bytes) -> None:
        self._take(read_imu(data))

    def _take(self, sample: Sample) -> None:
        if not self._started:
            self._held_since = self._held_since if self._held else time.monotonic()
            self._held.append(sample)
        elif self._background:
            self._background.submit(sample)
        elif self._estimator and (state := self._estimator.update(sample.time, sample.accel, sample.gyro)):
            self._out.publish(sample.stamp, state)

    def flush(self) -> None:
        if self._background:
            self._background.flush()
        self._out.flush()

    def reset(self) -> None:
        super().reset()
        self._held.clear()
        self._started, self._refusal = False, ""
        if self._encoders:
            self._encoders.forget_stamps()

    def status(self) -> Status:
        figures, warnings, errors, notes = super().status()
        figures, warnings = {**figures, **self._out.figures}, [*warnings, *self._out.warnings]
        if self._refusal or (self._lack and self._held and time.monotonic() > self._held_since + SILENCE):
            errors = [self._refusal or self._lack, *errors]
        elif self._lack:
            warnings.insert(0, self._lack)
        return Status(figures, warnings, errors, notes)

    def _subscribe(self, to_description: bool) -> None:
        if to_description:
            self.listen_latched(String, "robot_description", lambda text: self._blueprint.add_description(text.data))
        if self._blueprint.needs_frame and find_spec("tf2_msgs"):
            from tf2_msgs.msg import TFMessage

            self.listen_latched(TFMessage, "/tf_static", self._on_static)
        if self._encoders:
            self.listen(JointState, topics.REFERENCE, self._on_encoders, watched=False)
        self.listen(Imu, topics.IMU, self.on_imu, raw=True)

    def _on_static(self, message: Any) -> None:
        self._blueprint.add_static(static_transforms(message))

    def _on_encoders(self, message: JointState) -> None:
        if self._encoders:
            self._encoders.add(time_of(message), message.name, message.position)

    def _try_to_start(self) -> None:
        if self._started or self._refusal or not (estimator := self._estimator or self._build()):
            return
        if not self._encoders or self._take_pose(estimator, self._encoders):
            self._out.start(estimator.body)
            self._started = True
            while self._held:
                self._take(self._held.popleft())

    def _build(self) -> Estimator | None:
        estimator = self._estimator = self._blueprint.build(self._held[-1].frame_id if self._held else None)
        self._lack = self._blueprint.lack
        if estimator:
            self._out.describe(estimator.body)
            self.adopt(estimator)
            if estimator.late:
                self._background = Background(estimator, self._out.publish)
                self.every(_DELIVERY, self.guarded(self._background.deliver))
            topic, link = self.resolve_topic_name(topics.IMU), estimator.body.imu_link
            self.get_logger().info(f"Estimating {', '.join(estimator.names)} from {topic}. The sensor is on {link}.")
        return estimator

    def _take_pose(self, estimator: Estimator, encoders: Encoders) -> bool:
        """Give the estimator the encoders' pose at the first held sample, if that is known by now."""
        names, missing = estimator.names, ", ".join(encoders.missing(estimator.names))
        topic = self.resolve_topic_name(topics.REFERENCE)
        self._lack = f"No start pose yet: {topic} has given no position of {missing}." if missing and self._held else ""
        if missing or not self._held:
            return False
        for _ in range(encoders.first_covered([sample.time for sample in self._held], names)):
            self._held.popleft()
        t = self._held[0].time
        if not encoders.reach(t, names) and time.monotonic() < self._held_since + _UNDER_WAY:
            return False
        try:
            estimator.reset(encoders.pose(t, names))
        except InputError as error:
            self._refusal = f"The encoders give no usable start pose. {error} Then call ~/reset."
        return not self._refusal


NODE = EstimatorNode
