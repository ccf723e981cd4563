"""Scores the estimated joints against the encoders, as both arrive."""

import json
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sensor_msgs.msg import JointState
from std_msgs.msg import String

from ..errors import InputError
from ..io import topics
from ..io.output import check_output, whole
from ..model.urdf import parse_robot
from ..parameters.declaration import Parameter
from ..scores.matching import Match, Matcher
from ..scores.reference import parse_name_map
from ..scores.tables import score_table, scores_json
from . import qos
from .messages import time_message, time_of
from .node import BaseNode
from .parameters import declare_parameters, given_parameters

PARAMETERS = (
    Parameter("results_file", "path", None, "JSON file for the scores, written on shutdown."),
    Parameter("name_map", "strs", None, "Entries estimated=reference, or estimated=-reference for the other sign."),
    Parameter("time_offset", "float", 0.0, "Added to the reference's stamps.", "s"),
)

_PATIENCE = 3  # diagnostics in a row without a match before it is a fault: one stream may just be ahead
_QUIET, _LONGEST_DRAIN = 0.2, 1.0  # s


class ComparisonNode(BaseNode):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        settings = declare_parameters(self, PARAMETERS, given_parameters(self, PARAMETERS))
        results, self._offset = settings["results_file"], settings["time_offset"]
        self._name_map = parse_name_map(settings["name_map"] or ())
        self._results = Path(results).expanduser() if results else None
        if self._results:
            check_output(self._results)
        self._matcher = Matcher()
        self._unmatched = self._restarts = 0
        self._deadline: float | None = None
        self._errors = self.create_publisher(JointState, topics.JOINT_ERROR, qos.outgoing())
        self._prismatic: set[str] = set()
        self.create_subscription(String, topics.DESCRIPTION, self._on_description, qos.latched())
        self.listen(JointState, topics.ESTIMATE, self._on_estimate)
        self.listen(JointState, topics.REFERENCE, self._on_reference)

    def reset(self) -> None:
        self._matcher.reset()

    def status(self) -> tuple[list[str], Mapping[str, Any]]:
        if self._matcher.restarts and not self._restarts:
            self.get_logger().warning("The clock jumped, so the scores start anew. Diagnostics count further restarts.")
        self._restarts = self._matcher.restarts
        mismatch = self._matcher.mismatch()
        self._unmatched = self._unmatched + 1 if mismatch else 0
        joints = self._matcher.scores()
        figures = {f"{name}.{key}": value for name, score in joints.items() for key, value in vars(score).items()}
        return [mismatch] if mismatch and self._unmatched >= _PATIENCE else [], figures | {"restarts": self._restarts}

    def ready_to_end(self) -> bool:
        """Messages that are under way still count."""
        now = time.monotonic()
        self._deadline = self._deadline or now + _LONGEST_DRAIN
        return now > min(self._deadline, max(self.heard.values()) + _QUIET)

    def finish(self) -> None:
        scores = self._matcher.scores()
        if scores:
            self.get_logger().info(f"Scores:\n{score_table(scores, self._prismatic)}")
        else:
            self.get_logger().warning(f"Nothing was scored. {self._matcher.mismatch() or 'An input never arrived.'}")
        if self._results:
            with whole(self._results) as scratch:
                scratch.write_text(json.dumps(scores_json(scores), indent=2) + "\n")

    def _on_description(self, message: String) -> None:
        try:
            self._prismatic = parse_robot(message.data).prismatic
        except InputError as error:
            self.get_logger().warning(f"The table will show every joint as an angle. {error}")

    def _on_estimate(self, message: JointState) -> None:
        self._publish(self._matcher.add_estimate(time_of(message), message.name, message.position))

    def _on_reference(self, message: JointState) -> None:
        pairs = [self._name_map.get(name, (name, 1.0)) for name in message.name]
        if len(pairs) == len(message.position):
            positions = [sign * position for (_, sign), position in zip(pairs, message.position, strict=True)]
            names = [name for name, _ in pairs]
            self._publish(self._matcher.add_reference(time_of(message) + self._offset, names, positions))

    def _publish(self, matches: list[Match]) -> None:
        for t, names, estimate, reference in matches:
            message = JointState(name=list(names), position=[a - b for a, b in zip(estimate, reference, strict=True)])
            message.header.stamp = time_message(t)
            self._errors.publish(message)


NODE = ComparisonNode
