"""Quality of service, by the role of a topic."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

_DEPTH = 5000  # five seconds at 1 kHz, so that a stall delays samples and loses none


def incoming() -> QoSProfile:
    """Best effort, which both kinds of publisher serve."""
    return QoSProfile(depth=_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)


def outgoing() -> QoSProfile:
    """Reliable, which serves both kinds of subscriber."""
    return QoSProfile(depth=_DEPTH)


def latched() -> QoSProfile:
    """The last message is kept for late subscribers."""
    return QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
