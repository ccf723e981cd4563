import pytest

from imu_kinematics import InputError
from imu_kinematics.ros.playlist import load_playlist


def test_advice_that_only_the_commands_can_follow_comes_with_the_players_own(tmp_path):
    (tmp_path / "timeless.csv").write_text("ax,ay,az,gx,gy,gz\n" + "0,0,9.8,0,0,0\n" * 20)
    with pytest.raises(InputError, match="The player has none of the commands' options"):
        load_playlist({"recording": str(tmp_path / "timeless.csv"), "reference": None}, {})
    with pytest.raises(InputError) as raised:
        load_playlist({"recording": str(tmp_path / "absent.csv"), "reference": None}, {})
    assert "The player" not in str(raised.value)
