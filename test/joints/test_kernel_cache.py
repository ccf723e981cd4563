"""Cached kernels must not outlive the code that they were compiled from."""

import os
import shutil
import subprocess
import sys

from imu_kinematics import jit


def test_a_changed_constant_in_another_file_renews_the_cache(tmp_path):
    package = tmp_path / "small"
    package.mkdir()
    shutil.copy(jit.__file__, package)
    (package / "user.py").write_text("from .jit import kernel\nfrom .value import X\n@kernel\ndef f(): return X\n")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    for value in "12":
        (package / "value.py").write_text(f"X = {value}")
        command = [sys.executable, "-c", "from small.user import f; print(f())"]
        assert subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip() == value
    assert len(list(tmp_path.glob("cache/**/*.nbi"))) == 2
