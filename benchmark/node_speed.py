"""estimator_node at 1 kHz with TF at 50 Hz, against an empty relay on rclpy's default executor."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import rclpy
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import Imu, JointState
from tf2_msgs.msg import TFMessage

from imu_kinematics import Estimator
from imu_kinematics.ros import qos
from imu_kinematics.ros.messages import imu_message
from imu_kinematics.ros.processes import isolate, ros_arguments
from imu_kinematics.simulation.simulate import simulate

RATE, WARM_UP = 1000, 1000


def relay() -> None:
    rclpy.init()
    node = rclpy.create_node("relay")
    publisher = node.create_publisher(JointState, "estimated/joint_states", qos.outgoing())
    node.create_subscription(
        Imu, "imu/data_raw", lambda m: publisher.publish(JointState(header=m.header)), qos.incoming()
    )
    rclpy.spin(node)


def cpu_seconds(pid: int) -> float:
    return sum(map(int, Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13])) / os.sysconf(
        "SC_CLK_TCK"
    )


def measure(name: str, command: list[str], messages: list[Imu]) -> tuple[float, float, float, int]:
    """CPU per message, the median and 99th percentile of the latency, all in s, and how many messages were lost.

    Latency runs from before publishing to the answer's arrival in this process's DDS reader, by DDS's own stamp.
    """
    node, executor = rclpy.create_node("driver", namespace=name), SingleThreadedExecutor()
    executor.add_node(node)
    publisher, sent, arrived = node.create_publisher(Imu, "imu/data_raw", qos.outgoing()), [], {}
    answers = node.create_subscription(JointState, "estimated/joint_states", print, qos.outgoing())
    transforms = node.create_subscription(TFMessage, "/tf", print, 1, raw=True)

    def collect() -> None:
        while taken := answers.handle.take_message(JointState, False):
            stamp = taken[0].header.stamp
            arrived[round((stamp.sec + 1e-9 * stamp.nanosec) * RATE)] = 1e-9 * taken[1]["received_timestamp"]

    process = subprocess.Popen([*command, *ros_arguments(f"/{name}", {})], stderr=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + 240
        while not publisher.get_subscription_count() and time.monotonic() < deadline:
            time.sleep(0.1)
        time.sleep(3.5)
        start = time.monotonic()
        for k, message in enumerate(messages):
            time.sleep(max(start + k / RATE - time.monotonic(), 0.0))
            if k == WARM_UP:
                cpu = cpu_seconds(process.pid)
            sent.append(time.time())
            publisher.publish(message)
            collect()
        time.sleep(1.0)
        cpu = cpu_seconds(process.pid) - cpu
        collect()
    finally:
        process.terminate()
        process.wait()
        node.destroy_subscription(transforms)
        node.destroy_node()
    latency = [arrived[k] - sent[k] for k in range(WARM_UP, len(sent)) if k in arrived]
    return cpu / (len(sent) - WARM_UP), *np.percentile(latency, [50, 99]), len(sent) - len(arrived)


def main(seconds: float = 60.0) -> None:
    isolate()
    rclpy.init(args=[])
    samples = simulate(Estimator().body, duration=seconds + 1.0, rate=RATE)[0]
    messages = [
        imu_message(*row) for row in zip(samples.time, samples.accel.tolist(), samples.gyro.tolist(), strict=True)
    ]
    theirs = measure("relay", [sys.executable, __file__, "relay"], messages[: len(messages) // 3])
    ours = measure("estimator", [sys.executable, "-m", "imu_kinematics.ros.main", "estimator_node"], messages)
    for k, (what, target) in enumerate((("CPU per message", 1.0), ("median latency", 1.5), ("99th percentile", 3.0))):
        times = f"{1e6 * ours[k]:.0f} and {1e6 * theirs[k]:.0f} us"
        print(f"{what} / relay: {ours[k] / theirs[k]:.2f} (target {target}); {times}")
    print(f"messages lost: {ours[3]} of {len(messages)} (target 0)")


if __name__ == "__main__":
    relay() if sys.argv[1:2] == ["relay"] else main(*map(float, sys.argv[1:]))
