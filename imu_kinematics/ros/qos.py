"""Quality of service, by the role of a topic."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

_DEPTH = 5000  # five seconds at 1 kHz, so that a stall delays samples and loses none
PUBLISHERS = 100  # of /tf_static, whose messages one queue has to hold


def incoming() -> QoSProfile:
    """Best effort, which both kinds of publisher serve."""
    return QoSProfile(depth=_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)


def outgoing() -> QoSProfile:
    """Reliable, which serves both kinds of subscriber."""
    return QoSProfile(depth=_DEPTH)


def latched(depth: int = 1) -> QoSProfile:
    """The last message is kept for late subscribers."""
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)
