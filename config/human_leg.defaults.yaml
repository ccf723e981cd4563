level_mounting: true
filter:
  return_tolerance: 0.042
  accel_noise: 0.012
  gyro_noise: 0.0007
  accel_bias: 0.17
  accel_gain: 0.005
  gyro_gain: 0.004
  model_error: 0.04
  joint_spread: 0.19
  joint_rate: 5.7
  position_slack: 0.035
  rotation_slack: 0.0027
  slack_growth: 0.5
  wobble: 0.017
posture:
  sensor_x: {stddev: 0.0135, hip_flexion: 0.012, hip_flexion_squared: -0.0055}
  sensor_y: {stddev: 0.013}
  sensor_z: {stddev: 0.0023, hip_flexion: 0.0126, hip_flexion_squared: 0.0027}
  sensor_roll: {stddev: 0.0042}
  sensor_pitch: {stddev: 0.0083}
  sensor_yaw: {stddev: 0.5}
  knee: {return_stddev: 0.05}
