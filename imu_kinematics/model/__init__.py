"""From a URDF to a chain, and its kinematics."""
