"""Every tuned constant of the filter."""

from typing import NamedTuple


class Constants(NamedTuple):
    """One set for all machines. Each is a standard deviation or a time, unless it says otherwise."""

    step: float = 0.05
    silence: float = 0.25

    gyro_noise: float = 0.0004
    accel_noise: float = 0.007
    gyro_roughness: float = 0.13
    accel_roughness: float = 0.08
    gyro_bias: float = 0.01
    accel_bias: float = 0.15
    gyro_bias_walk: float = 3e-5
    accel_bias_walk: float = 0.004
    gyro_gain: float = 0.01
    gyro_skew: float = 0.007
    accel_gain: float = 0.01
    accel_skew: float = 0.005
    mounting_angle: float = 0.015
    mounting_place: float = 0.004
    accel_lag: float = 0.003
    first_memory: float = 0.5
    attack: float = 0.25
    second_order: float = 2.0
    first_tilt: float = 2.0
    first_speed: float = 5.0
    lever: float = 0.3
    turn_time: float = 0.3
    tilt: float = 0.04
    apart: float = 0.6
    clear_lead: float = 8.0
    refuted: float = 50.0
    unfit: float = 0.015
    slip_gain: float = 1.0
    doubt: float = 1.0
    unseen_speed: float = 0.4
    retimed: float = 0.03
    delay: float = 0.004
    slope: float = 0.01

    rotation_slack: float = 0.003
    position_slack: float = 0.001
    encoder: float = 0.002
    foot_radius: float = 0.02

    start: float = 0.005
    least_spread: float = 0.05
    least_speed: float = 0.1
    spread_memory: float = 5.0

    travel_speed: float = 0.6
    travel_time: float = 1.0

    rest_time: float = 0.3
    rest_rate: float = 0.001
    rest_force: float = 0.02
    rest_speed: float = 0.005

    adapt: float = 1.0
    adapt_time: float = 1.0
    correlation: float = 2.0
    least_time: float = 0.3
    most_noise: float = 1.0
    mean_time: float = 1000.0
    mean_share: float = 0.15
    open_start: float = 0.1
    start_time: float = 1.0
    unseen_time: float = 2.0
    misfit_gain: float = 4.0
    slip: float = 0.05
    slip_time: float = 1.0
    bias_margin: float = 2.0
    least_bias: float = 0.0005
