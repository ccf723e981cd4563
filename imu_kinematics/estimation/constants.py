"""Every tuned constant of the filter."""

from typing import NamedTuple


class Constants(NamedTuple):
    """One set for all machines. Each is a standard deviation or a time, unless it says otherwise."""

    step: float = 0.05
    silence: float = 0.25

    gyro_noise: float = 0.0005
    accel_noise: float = 0.004
    gyro_roughness: float = 0.1
    accel_roughness: float = 0.1
    gyro_bias: float = 0.01
    accel_bias: float = 0.15
    gyro_bias_walk: float = 3e-5
    accel_bias_walk: float = 1e-3
    gyro_gain: float = 0.01
    gyro_skew: float = 0.007
    accel_gain: float = 0.01
    accel_skew: float = 0.005
    mounting_angle: float = 0.015
    mounting_place: float = 0.004
    delay: float = 0.004
    slope: float = 0.01

    rotation_slack: float = 0.003
    position_slack: float = 0.002
    encoder: float = 0.002
    foot_radius: float = 0.02

    start: float = 0.005
    joint_spread: float = 0.5
    least_spread: float = 0.05
    least_speed: float = 0.1
    spread_memory: float = 5.0
    correlation: float = 1.0
    mean_time: float = 60.0

    travel_speed: float = 1.0
    travel_time: float = 1.0

    rest_time: float = 0.3
    rest_rate: float = 0.001
    rest_force: float = 0.02
    rest_speed: float = 0.005

    second_order: float = 0.25
    adapt: float = 1.0
    adapt_time: float = 1.0
