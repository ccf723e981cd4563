import pytest

from imu_kinematics import InputError
from imu_kinematics.model.body import load_body
from imu_kinematics.model.parameters import MODEL_PARAMETERS
from imu_kinematics.parameters.settings import resolve

CRANE = """<robot name="crane" xmlns:xacro="http://www.ros.org/wiki/xacro">
<xacro:arg name="slides" default="false"/>
<xacro:property name="slides" value="$(arg slides)"/><link name="mast"/><link name="jib"/>
<joint name="luff" type="${'prismatic' if slides else 'revolute'}"><parent link="mast"/><child link="jib"/>
<origin xyz="0 0 $(arg height)"/><limit lower="-1" upper="1"/></joint></robot>"""


@pytest.fixture(params=["file", "text"])
def crane(request, tmp_path):
    def load(**arguments):
        (tmp_path / "crane.xacro").write_text(CRANE)
        model, text = (tmp_path / "crane.xacro", None) if request.param == "file" else (None, CRANE)
        given = {"model": model, "base_link": "mast", "imu_link": "jib", "xacro_args": arguments}
        return load_body(resolve(MODEL_PARAMETERS, given), text).robot.joints["luff"]

    return load


def test_numbers_and_truth_values_reach_xacro(crane, caplog):
    joint = crane(height=2.5, slides=True)
    assert (joint.origin[2, 3], joint.kind, caplog.text) == (2.5, "prismatic", "")


def test_a_missing_argument_names_its_setting(crane):
    with pytest.raises(InputError, match=r"Set xacro_args\.height"):
        crane()


def test_a_misspelt_argument_gets_a_warning_with_the_choices(crane, caplog):
    assert crane(height="1", slide="true").kind == "revolute"
    assert "xacro_args.slide has no effect" in caplog.text and "height, slides" in caplog.text
