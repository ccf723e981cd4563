"""What pip and colcon install."""

import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import imu_kinematics

ROOT = Path(__file__).parents[2]


def test_package_xml_has_the_packages_version():
    assert ElementTree.parse(ROOT / "package.xml").findtext("version") == imu_kinematics.__version__


def test_an_install_holds_what_ros2_run_and_ros2_launch_look_for(tmp_path):
    source, prefix = tmp_path / "source", tmp_path / "prefix"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "install", "log", "docs", "test"))
    install = [sys.executable, "setup.py", "install_data", "--install-dir", str(prefix)]
    subprocess.run(install, cwd=source, check=True, capture_output=True)
    assert (prefix / "share/ament_index/resource_index/packages/imu_kinematics").is_file()
    for path in (path for folder in ("config", "launch", "urdf") for path in (ROOT / folder).iterdir()):
        assert path.is_dir() or (prefix / "share/imu_kinematics" / path.relative_to(ROOT)).is_file()
    nodes = sorted(path.stem for path in (ROOT / "imu_kinematics/ros").glob("*_node.py"))
    assert [Path(shutil.which(node, path=prefix / "lib/imu_kinematics") or "").name for node in nodes] == nodes


def test_the_options_are_literals_as_colcon_needs():
    options = "distutils.core.run_setup('setup.py', stop_after='config')"
    show = f"import setuptools, distutils.core; print(repr({options}.python_requires))"
    done = subprocess.run([sys.executable, "-c", show], cwd=ROOT, check=True, capture_output=True, text=True)
    assert done.stdout.strip() == "'>=3.10'"


def test_the_page_of_parameters_is_up_to_date(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/write_parameter_docs.py", tmp_path / "page.md"], check=True)
    assert (tmp_path / "page.md").read_text() == (ROOT / "docs/parameters.md").read_text()
