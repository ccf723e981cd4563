"""Generate tf2_msgs/TFMessage into this Python environment, for the ROS 2 wheels, which lack it.

ROS identifies a type by its name and fields, so the result talks to any tf2 listener. Needs the `rosidl` extra,
CMake and a C++ compiler.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy

SOURCES = {
    "msg/TFMessage.msg": "geometry_msgs/TransformStamped[] transforms\n",
    "CMakeLists.txt": """\
cmake_minimum_required(VERSION 3.20)
project(tf2_msgs)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
rosidl_generate_interfaces(tf2_msgs msg/TFMessage.msg DEPENDENCIES geometry_msgs)
ament_package()
""",
    "package.xml": """\
<package format="3">
  <name>tf2_msgs</name>
  <version>0.0.0</version>
  <description>TFMessage alone, generated for imu_kinematics</description>
  <maintainer email="maintainers@users.noreply.imukinematics.example">Imukinematics maintainers</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
""",
}
UNUSED = ("ament_cmake_gmock", "ament_cmake_gtest", "ament_cmake_pytest")
"""Test frameworks that Jazzy's CMake files look for even with testing off, and that PyPI lacks."""


def correct_include_folders(prefix: Path) -> None:
    """The wheels' CMake targets name the Python headers of the machine that built them. Name this one's."""
    ours = f'INTERFACE_INCLUDE_DIRECTORIES "{sysconfig.get_path("include")};{numpy.get_include()}"'
    for path in prefix.glob("share/*/cmake/export_*__rosidl_generator_pyExport.cmake"):
        path.write_text(re.sub(r'INTERFACE_INCLUDE_DIRECTORIES "[^"]*"', lambda _: ours, path.read_text()))


def build(prefix: Path, source: Path) -> None:
    for name, text in SOURCES.items():
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_text(text)
    path = f"{prefix / 'bin'}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"AMENT_PREFIX_PATH": str(prefix), "PATH": path}
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", f"-DCMAKE_INSTALL_PREFIX={prefix}", "-DBUILD_TESTING=OFF"]
    for name in UNUSED:
        (source / f"{name}Config.cmake").touch()
        options.append(f"-D{name}_DIR={source}")
    for arguments in (
        ["-S", ".", "-B", "build", f"-DPython3_EXECUTABLE={sys.executable}", *options],
        ["--build", "build", "--parallel", str(os.cpu_count() or 1)],
        ["--install", "build"],
    ):
        subprocess.run(["cmake", *arguments], cwd=source, env=environment, check=True, capture_output=True, text=True)


def main() -> None:
    if find_spec("tf2_msgs"):
        return
    if not (shutil.which("cmake") and shutil.which(os.environ.get("CXX", "c++"))):
        sys.exit("TF is off: generating tf2_msgs needs CMake and a C++ compiler. Install them and run this again.")
    print("Generating tf2_msgs (about half a minute)", flush=True)
    correct_include_folders(Path(sys.prefix))
    with tempfile.TemporaryDirectory() as source:
        try:
            build(Path(sys.prefix), Path(source))
        except subprocess.CalledProcessError as error:
            sys.exit(f"{error.stdout}{error.stderr}\nTF is off: tf2_msgs did not build, for the reason above.")


if __name__ == "__main__":
    main()
