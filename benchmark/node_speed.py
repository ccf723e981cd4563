"""estimator_node with twelve joints at 1 kHz and TF at 50 Hz, against an empty relay on rclpy's default executor.

They get the same samples one after the other, since on a slow computer each fills a core. A turn is all that a node's
main thread does for one sample: waking, taking the message, the callback, and any timer since the last. It is counted
in CPU time, which other programs disturb least. Latency and losses mean something only on an idle computer.
"""

import os
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import rclpy
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Imu, JointState
from tf2_msgs.msg import TFMessage

from imu_kinematics import Estimator
from imu_kinematics.model.resources import share_folder
from imu_kinematics.ros import qos
from imu_kinematics.ros.messages import imu_message, time_of
from imu_kinematics.ros.processes import isolate, ros_arguments
from imu_kinematics.simulation.simulate import simulate

RATE, WARM_UP = 1000, 1000
COLLECTED = 20  # answers are taken from the reader so many at a time
CONFIG = share_folder("config") / "hoap3_legs.yaml"


def serve(name: str, output: str) -> None:
    """Be one of the two nodes. At the end, save the thread's and the process's CPU time after each callback."""
    clocks: list[float] = []

    def timed(callback):
        def call(*arguments) -> None:
            callback(*arguments)
            clocks.extend((time.thread_time(), time.process_time()))

        return call

    if name == "relay":
        rclpy.init()
        node = rclpy.create_node(name)
        publisher = node.create_publisher(JointState, "estimated/joint_states", qos.outgoing())
        answer = timed(lambda sample: publisher.publish(JointState(header=sample.header)))
        node.create_subscription(Imu, "imu/data_raw", lambda sample: answer(sample), qos.incoming())
        try:
            rclpy.spin(node)
        except Exception:  # which one depends on where the signal finds the executor
            if rclpy.ok():
                raise
    else:
        from imu_kinematics.ros import estimator_node, main

        estimator_node.NODE.on_imu = timed(estimator_node.NODE.on_imu)
        main.main("estimator_node")
    np.save(output, np.reshape(clocks, (-1, 2)))


class Served:
    """A node's process, and when its answers arrived in this process's DDS reader, by DDS's own stamps."""

    def __init__(self, name: str, driver, folder: str) -> None:
        self._output, self.arrived = Path(folder, f"{name}.npy"), {}
        self._answers = driver.create_subscription(JointState, f"/{name}/estimated/joint_states", print, qos.outgoing())
        self.samples = driver.create_publisher(Imu, f"/{name}/imu/data_raw", qos.outgoing())
        arguments = ros_arguments(f"/{name}", {"config": str(CONFIG)})
        self._process = subprocess.Popen(
            [sys.executable, __file__, name, self._output, *arguments, "--log-level", "error"]
        )

    def collect(self) -> None:
        while taken := self._answers.handle.take_message(JointState, False):
            self.arrived[round(time_of(taken[0]) * RATE)] = 1e-9 * taken[1]["received_timestamp"]

    def close(self) -> None:
        self._process.terminate()
        self._process.wait()

    def times(self, sent: list[float]) -> dict[str, float]:
        turns, cpu = np.diff(np.load(self._output)[WARM_UP:], axis=0).T
        latency = [self.arrived[k] - sent[k] for k in range(WARM_UP, len(sent)) if k in self.arrived]
        names = ("CPU per message", "median latency", "median turn", "99.9th percentile of turns", "longest turn")
        return dict(zip(names, (cpu.mean(), np.median(latency), *np.percentile(turns, [50, 99.9, 100])), strict=True))


def play(node: Served, messages: list[bytes]) -> list[float]:
    """When each message was sent."""
    deadline, sent = time.monotonic() + 240, []
    while not node.samples.get_subscription_count() and time.monotonic() < deadline:
        time.sleep(0.1)
    start = time.monotonic() + 3.5
    for k, message in enumerate([*messages, *[None] * RATE]):  # and a second for the last answers
        time.sleep(max(start + k / RATE - time.monotonic(), 0.0))
        if message:
            sent.append(time.time())
            node.samples.publish(message)
        if k % COLLECTED == 0:
            node.collect()
    node.collect()
    return sent


def measure(name: str, messages: list[bytes]) -> tuple[dict[str, float], int]:
    """One node's times, s, and how many samples it has not answered."""
    driver = rclpy.create_node(f"driver_{os.getpid()}")
    driver.create_subscription(TFMessage, "/tf", print, 1, raw=True)  # TF is only published to a subscriber
    with TemporaryDirectory() as folder:
        with closing(Served(name, driver, folder)) as node:
            sent = play(node, messages)
        driver.destroy_node()
        return node.times(sent), len(sent) - len(node.arrived)


def compare(movement: str, seconds: float) -> None:
    samples = simulate(Estimator.from_config(CONFIG).body, movement=movement, duration=seconds + 1.0, rate=RATE)[0]
    messages = [*map(serialize_message, map(imu_message, samples.time, samples.accel.tolist(), samples.gyro.tolist()))]
    (theirs, they_lost), (ours, we_lost) = (measure(name, messages) for name in ("relay", "estimator"))
    targets = {"CPU per message": " (target 1.0)", "99.9th percentile of turns": " (target 5)"}
    for what, value in ours.items():
        baseline = "median turn" if "turn" in what else what
        ratio, times = value / theirs[baseline], f"{1e6 * value:.0f} and {1e6 * theirs[baseline]:.0f} us"
        print(f"{movement}: {what} / relay's {baseline}: {ratio:.2f}{targets.get(what, '')}; {times}")
    print(f"{movement}: messages lost: {we_lost} of {len(messages)} (target 0); by the relay: {they_lost}")


def main(seconds: float = 30.0) -> None:
    isolate()
    rclpy.init(args=[])
    for movement in ("dance", "squat"):  # squats end in returns, which are learnt from
        compare(movement, seconds)


if __name__ == "__main__":
    serve(*sys.argv[1:3]) if sys.argv[1:2] in (["relay"], ["estimator"]) else main(*map(float, sys.argv[1:]))
