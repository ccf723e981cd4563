"""Starts nodes as processes, away from any robot."""

import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import yaml

_DOMAINS = range(30, 100)


def isolate() -> None:
    """Keep this process and its children on the loopback interface, in a ROS domain that is not the user's."""
    domains = [domain for domain in map(str, _DOMAINS) if domain != os.environ.get("ROS_DOMAIN_ID")]
    os.environ["ROS_DOMAIN_ID"] = domains[os.getpid() % len(domains)]
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"):
        os.environ.pop(name, None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def reliable(namespace: str, *topics: str) -> dict[str, str]:
    """The parameters that make a node's subscriptions to `topics` lossless."""
    return {f"qos_overrides.{namespace}/{topic}.subscription.reliability": "reliable" for topic in topics}


def ros_arguments(namespace: str, parameters: Mapping[str, Any]) -> list[str]:
    arguments = ["--ros-args", "-r", f"__ns:={namespace}"]
    for name, value in parameters.items():
        text = yaml.safe_dump([value], default_flow_style=True, width=2**31, allow_unicode=True).strip()[1:-1]
        arguments += ["-p", f"{name}:={text}"]
    return arguments


@contextmanager
def node_process(executable: str, arguments: list[str], **options: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """A running node, which is asked to end with the block, and killed if it does not. `options` go to Popen."""
    process = subprocess.Popen([sys.executable, "-m", f"{__package__}.main", executable, *arguments], **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(timeout=15)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
