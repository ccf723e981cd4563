# A person who squats, starting upright, with the IMU on the lower back: x forward, y left, z up.
# Serves as --config, as a node's or a launch file's config, and as a ROS parameter file.
/**/estimator_node:
  ros__parameters:
    model: human_squat
    method: filter
    # subject:
    #   height: 1.75  # m; docs/models.md lists what else can be measured
