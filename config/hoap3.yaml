# A HOAP-3 standing on both feet, with the IMU on its back.
# Serves as --config, as a node's or a launch file's config, and as a ROS parameter file.
/**/estimator_node:
  ros__parameters:
    model: hoap3
    method: filter
