# A person who rises from a chair, starting seated, with the IMU on the lower back: x forward, y left, z up.
# Serves as --config, as a node's or a launch file's config, and as a ROS parameter file.
/**/estimator_node:
  ros__parameters:
    model: human_sit_to_stand
    method: filter
    # subject:
    #   height: 1.75  # m; docs/models.md lists what else can be measured
