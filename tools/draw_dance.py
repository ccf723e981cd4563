"""Draws the README's animation: a simulated HOAP-3 by its encoders, beside the live estimate of its twelve leg joints.

python tools/draw_dance.py docs/images/dance.gif
"""

import sys
from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from urdf_parser_py.urdf import URDF, Box, Cylinder

from imu_kinematics import Estimator, Trajectory, compare
from imu_kinematics.data import Array
from imu_kinematics.model.body import Body
from imu_kinematics.model.resources import share_folder
from imu_kinematics.model.robot import path_pose
from imu_kinematics.model.rotations import pose_matrix
from imu_kinematics.simulation.simulate import simulate

_DURATION, _FPS = 16.0, 8
_PLOTTED = ("left_knee", "left_hip_yaw", "left_ankle_roll")
_SIZE, _PIXEL = (640, 400), 0.00102  # rows and columns of a robot's picture, and m for each
_CAMERA = pose_matrix((0.0, 0.0, 0.31), (0.0, -0.15, -0.6))  # it looks along -x, with y to the right
_LIGHT = np.array([0.7, -0.3, 0.65])  # in the camera's frame


def _slab(origin: Array, way: float, half: float) -> tuple[Array, Array]:
    """Where rays along one coordinate enter and leave."""
    way = way or 1e-12
    return -origin / way - half / abs(way), -origin / way + half / abs(way)


def _round(origin: Array, way: Array, radius: float) -> tuple[Array, Array]:
    """The same for a circle or a sphere."""
    a, b = way @ way + 1e-12, origin @ way
    square = b * b - a * (np.sum(origin**2, axis=-1) - radius**2)
    root = np.sqrt(np.where(square > 0.0, square, np.nan))
    return (-b - root) / a, (-b + root) / a


def _hit(shape: Any, origin: Array, way: Array) -> tuple[Array, Array]:
    """How far parallel rays go to a URDF shape, NaN if they miss, and its normals there."""
    if isinstance(shape, Box):
        parts = [(_slab(origin[..., i], way[i], shape.size[i] / 2), np.eye(3)[i]) for i in range(3)]
    elif isinstance(shape, Cylinder):
        side, ends = _round(origin[..., :2], way[:2], shape.radius), _slab(origin[..., 2], way[2], shape.length / 2)
        parts = [(side, np.array([1.0, 1.0, 0.0])), (ends, np.eye(3)[2])]
    else:
        parts = [(_round(origin, way, shape.radius), np.ones(3))]
    spans, axes = map(np.array, zip(*parts, strict=True))
    near, far = spans[:, 0].max(axis=0), spans[:, 1].min(axis=0)
    normal = (origin + near[..., None] * way) * axes[spans[:, 0].argmax(axis=0)]
    return np.where(near < far, near, np.nan), normal / np.linalg.norm(normal, axis=-1, keepdims=True)


def _shapes(body: Body, urdf: URDF, position: Array) -> Iterator[tuple[Any, Array, Array]]:
    """Each visual with its pose in the camera's frame, and its colour."""
    joints = {**body.start, **dict(zip(body.names, position.tolist(), strict=True))}
    root = np.linalg.inv(_CAMERA) @ body.footing.place(joints)[0]
    colours = {material.name: material.color for material in urdf.materials}
    for link in urdf.links:
        pose = root @ path_pose(body.robot.path(body.robot.root, link.name), joints)
        for visual in link.visuals:
            place = pose_matrix(visual.origin.xyz, visual.origin.rpy) if visual.origin else np.eye(4)
            yield visual.geometry, pose @ place, np.array((visual.material.color or colours[visual.material.name]).rgba)


def render(body: Body, urdf: URDF, position: Array) -> Array:
    """By casting a ray for each pixel near each shape."""
    z, y = _PIXEL * (np.array(_SIZE)[:, None, None] / 2 - np.indices(_SIZE))
    rays, picture, depth = np.dstack([np.ones(_SIZE), -y, z]), np.ones((*_SIZE, 3)), np.full(_SIZE, np.inf)
    for shape, pose, colour in _shapes(body, urdf, position):
        size = shape.size if isinstance(shape, Box) else (2.0 * shape.radius, getattr(shape, "length", 0.0))
        reach = np.linalg.norm(size) / 2
        near = np.ix_(abs(z[:, 0] - pose[2, 3]) < reach, abs(y[0] + pose[1, 3]) < reach)
        distance, normal = _hit(shape, (rays[near] - pose[:3, 3]) @ pose[:3, :3], -pose[0, :3])
        seen, lit = distance < depth[near], 0.55 + 0.45 * np.maximum(normal @ pose[:3, :3].T @ _LIGHT, 0.0)
        picture[near] = np.where(seen[..., None], lit[..., None] * colour[:3], picture[near])
        depth[near] = np.fmin(distance, depth[near])
    return picture.clip(0.0, 1.0)


def frames(body: Body, truth: Trajectory, estimate: Trajectory) -> Iterator[Image.Image]:
    layout = [["encoders", "from one IMU, live", name] for name in _PLOTTED]
    figure, axes = plt.subplot_mosaic(layout, figsize=(8.6, 3.5), width_ratios=(1, 1, 2), layout="constrained")
    urdf, sides, cursors = URDF.from_xml_string(body.description), {}, []
    for title, joints in zip(layout[0], (truth, estimate), strict=False):
        sides[axes[title].imshow(np.ones((*_SIZE, 3)))] = joints
        axes[title].set_title(title)
        axes[title].set_axis_off()
    for name in _PLOTTED:
        for joints, style, label in ((truth, "0.6", "encoder"), (estimate, "C1", "estimate")):
            degrees = np.degrees(joints.position[:, body.names.index(name)])
            axes[name].plot(joints.time, degrees, style, lw=3.0 if joints is truth else 1.2, label=label)
        axes[name].set_title(f"{name} (°)", fontsize=9, loc="left", pad=2)
        axes[name].tick_params(labelsize=8, labelbottom=name == _PLOTTED[-1])
        axes[name].xaxis.set_major_formatter("{x:g} s")
        cursors.append(axes[name].axvline(0.0, color="k", lw=0.8))
    figure.legend(*axes[name].get_legend_handles_labels(), fontsize=8, ncols=2, frameon=False, borderaxespad=0.0)
    for row in np.searchsorted(truth.time, np.arange(1.5, _DURATION - 0.1, 1.0 / _FPS)):
        for image, joints in sides.items():
            image.set_data(render(body, urdf, joints.position[row]))
        for cursor in cursors:
            cursor.set_xdata([truth.time[row]] * 2)
        figure.canvas.draw()
        figure.set_layout_engine("none")
        yield Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB")


def main() -> None:
    estimator = Estimator.from_config(share_folder("config") / "hoap3_legs.yaml")
    recording, truth = simulate(estimator.body, movement="dance", duration=_DURATION)
    estimate = estimator.run(recording)
    print(f"mean RMSD: {np.degrees(np.mean([score.rmsd for score in compare(estimate, truth).values()])):.2f} deg")
    pictures = list(frames(estimator.body, truth, estimate))
    palette = pictures[0].quantize(48, Image.Quantize.MAXCOVERAGE)
    first, *rest = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    first.save(sys.argv[1], save_all=True, append_images=rest, duration=1000 // _FPS, loop=0, optimize=True)


if __name__ == "__main__":
    main()
