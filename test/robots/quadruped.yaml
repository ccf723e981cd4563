model: quadruped.urdf.xacro
planted: [fl_foot, fr_foot, hl_foot, hr_foot]
imu_link: trunk
imu_xyz: [0.03, -0.01, 0.04]
initial_positions:
  {fl_thigh: 0.7, fl_knee: -1.4, fr_thigh: 0.7, fr_knee: -1.4, hl_thigh: 0.7, hl_knee: -1.4, hr_thigh: 0.7, hr_knee: -1.4}
