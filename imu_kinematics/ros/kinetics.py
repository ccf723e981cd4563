"""Torques and the ground's reaction, beside the estimated joints."""

from builtin_interfaces.msg import Time
from geometry_msgs.msg import WrenchStamped
from rclpy.node import Node

from ..data import Array, State
from ..io import topics
from ..kinetics.live import LiveKinetics
from ..model.body import Body
from . import qos


class KineticsPublisher:
    def __init__(self, node: Node, frame: str) -> None:
        self._publisher = node.create_publisher(WrenchStamped, topics.GROUND_REACTION, qos.outgoing())
        self._message = WrenchStamped()
        self._message.header.frame_id = frame

    def follow(self, body: Body) -> None:
        self._kinetics = LiveKinetics(body)
        self._kinetics.loads(State(float("nan"), body.names, *[body.chain.start * 0.0] * 3))  # compiles

    def publish(self, stamp: Time, state: State) -> Array:
        """Publishes the reaction; returns the torques."""
        loads, force, moment = self._kinetics.loads(state), self._message.wrench.force, self._message.wrench.torque
        self._message.header.stamp = stamp
        force.x, force.y, force.z = loads.force[0].tolist()
        moment.x, moment.y, moment.z = loads.moment[0].tolist()
        self._publisher.publish(self._message)
        return loads.torque[0]
