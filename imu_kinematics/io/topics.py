"""The relative topic names and the message types that bags share with the nodes."""

PREFIX = "estimated/"

IMU = "imu/data_raw"
ORIENTED = "imu/data"
BAR = "estimated/bar_odometry"
REFERENCE = "joint_states"
ESTIMATE = "estimated/joint_states"
STDDEV = "estimated/joint_stddev"
JOINT_ERROR = "estimated/joint_error"
GROUND_REACTION = "estimated/ground_reaction"
REPETITION = "estimated/repetition"
REPETITION_MARKER = "estimated/repetition_marker"
DESCRIPTION = "estimated/robot_description"

IMU_TYPE = "sensor_msgs/msg/Imu"
JOINT_STATE_TYPE = "sensor_msgs/msg/JointState"
