"""One config file for several nodes and several robots."""

import pytest

from imu_kinematics import InputError
from imu_kinematics.joints.parameters import ESTIMATOR_PARAMETERS
from imu_kinematics.parameters.config_file import NODE_ONLY, read_config
from imu_kinematics.ros import declarations

NODE = (*declarations.ESTIMATOR_NODE, *ESTIMATOR_PARAMETERS, *declarations.OF_ROS)
FLEET = """
/**: {ros__parameters: {tf_rate: 5, method: wflc}}
/r1/estimator_node: {ros__parameters: {tf_rate: 10}}
r2: {estimator_node: {ros__parameters: {tf_rate: 20, time_offset: 1}}}
/**/comparison_node: {ros__parameters: {time_offset: 0.5}}
"""


def read(tmp_path, text, declared=NODE, **options):
    (tmp_path / "config.yaml").write_text(text)
    return read_config(tmp_path / "config.yaml", declared, **options)


@pytest.mark.parametrize(("robot", "rate"), [("r1", 10), ("r2", 20), ("r3", 5)])
def test_each_robot_gets_its_own_section_over_the_shared_one(tmp_path, caplog, robot, rate):
    assert read(tmp_path, FLEET, running_as=f"/{robot}/estimator_node") == {"tf_rate": rate, "method": "wflc"}
    assert ("estimator_node has no time_offset" in caplog.text) == (robot == "r2")


def test_the_commands_pass_over_every_setting_of_a_node_but_no_unknown_name(tmp_path):
    nodes = (*declarations.ESTIMATOR_NODE, *declarations.TILT_NODE, *declarations.LIFT_NODE)
    names = {each.name.partition(".")[0] for each in (*nodes, *declarations.COMPARISON_NODE, *declarations.OF_ROS)}
    assert names - {"config", "robot_description"} == set(NODE_ONLY)
    assert read(tmp_path, "".join(f"{name}: 1\n" for name in NODE_ONLY), ESTIMATOR_PARAMETERS) == {}
    with pytest.raises(InputError, match="tf_rate"):
        read(tmp_path, "tf_rat: 10", running_as="/estimator_node")
