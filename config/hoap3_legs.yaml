# A HOAP-3 with both soles on the ground: all twelve leg joints are estimated, in 3D.
/**/estimator_node:
  ros__parameters:
    model: hoap3
    planted: [left_sole, right_sole]
    method: filter
