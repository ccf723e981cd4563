# A person who exercises one leg, starting upright, with the IMU on the shank: x forward, y left, z towards the knee.
# Serves as --config, as a node's or a launch file's config, and as a ROS parameter file.
/**/estimator_node:
  ros__parameters:
    model: human_leg
    method: filter
    subject:
      side: right
      # height: 1.75  # m
    # Seated:
    # initial_positions: {hip_flexion: 1.57, knee: 1.57, other_hip_flexion: 1.57, other_knee: 1.57}
    # On the back (docs/models.md has the other positions):
    # base_rpy: [0.0, -1.5708, 0.0]
