level_mounting: true
filter:
  return_tolerance: 0.05
  accel_noise: 0.004
  gyro_noise: 0.001
  accel_bias: 0.05
  accel_gain: 0.005
  model_error: 0.04
  joint_spread: 0.6
  joint_rate: 4.0
  position_slack: 0.018
  rotation_slack: 0.015
