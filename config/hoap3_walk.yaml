# A HOAP-3 that walks, with five IMUs. No link stays still, so its base is free. All twelve leg joints are estimated.
/**/estimator_node:
  ros__parameters:
    model: hoap3
    imus:
      torso: {link: imu_link}
      left_shank: {link: left_shank, xyz: [0.03, 0.0, -0.05]}
      right_shank: {link: right_shank, xyz: [0.03, 0.0, -0.05]}
      left_foot: {link: left_foot, xyz: [0.05, 0.0, -0.025]}
      right_foot: {link: right_foot, xyz: [0.05, 0.0, -0.025]}
    joints: [left_hip_yaw, left_hip_roll, left_hip_pitch, left_knee, left_ankle_pitch, left_ankle_roll,
             right_hip_yaw, right_hip_roll, right_hip_pitch, right_knee, right_ankle_pitch, right_ankle_roll]
    initial_positions:
      left_hip_yaw: 0.0
      left_hip_roll: 0.0
      left_hip_pitch: -0.35
      left_knee: 0.7
      left_ankle_pitch: -0.35
      left_ankle_roll: 0.0
      right_hip_yaw: 0.0
      right_hip_roll: 0.0
      right_hip_pitch: -0.35
      right_knee: 0.7
      right_ankle_pitch: -0.35
      right_ankle_roll: 0.0
