"""The `wflc` method as the estimator sees it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...data import GRAVITY, Array, Recording, Trajectory
from ...errors import unknown_name
from ...model.body import Body, require_serial
from ...model.mounting import mounted
from ...parameters.knob import Knob
from ...parameters.settings import group
from ...signal.start_up import StartUp
from ...structs import struct
from .combiner import new_combiner
from .inverse import new_solver
from .loop import Wflc, advance, unexplained
from .parameters import with_gains
from .plane import find_plane

_APERIODIC = 0.5  # share of the vertical acceleration that the series misses
_PATIENCE = 6.0  # s of movement


class WflcMethod:
    """Periodic squats in a vertical plane; see docs/methods/wflc.md."""

    def __init__(self, body: Body, settings: Mapping[str, Any]) -> None:
        require_serial(body, "wflc")
        find_plane(body.chain)
        weights = group(settings, "wflc.weights")
        for name in weights.keys() - set(body.names):
            raise unknown_name("joint in wflc.weights", name, body.names)
        self._body, self._settings = body, with_gains(settings)
        self._weights = np.array([weights.get(name, 1.0) for name in body.names])
        self.reset()

    @staticmethod
    def knobs(settings: Mapping[str, Any]) -> list[Knob]:
        """Those of the inverse kinematics. The combiners' gains are identified first, against pitch and height."""
        gains = [Knob("wflc.ik_gains", gain, 1.0, True, k) for k, gain in enumerate(settings["wflc.ik_gains"])]
        return gains + [Knob(name, v, 0.5, True) for name, v in settings.items() if name.startswith("wflc.weights.")]

    def reset(self) -> None:
        self._start_up = StartUp()
        self._wflc: Wflc | None = None
        self._findings: list[str] = []

    @property
    def warnings(self) -> list[str]:
        if self._wflc and self._wflc.clock.moved > _PATIENCE and unexplained(self._wflc.height) > _APERIODIC:
            return [*self._findings, "The movement is not a periodic squat, which wflc needs. Use the method filter."]
        return self._findings

    def process(self, samples: Recording) -> Trajectory:
        return Trajectory(samples.time, self._body.names, *self.outputs(samples)[0])

    smooth = process

    def outputs(self, samples: Recording) -> tuple[Array, Array]:
        """Positions, velocities and stddevs, shape (3, samples, n); and pitch and height, shape (samples, 2)."""
        out, task, k = np.zeros((3, len(samples), len(self._weights))), np.zeros((len(samples), 2)), 0
        if not self._wflc:
            k, first = self._start_up.take(samples)
            out[0, :k], out[2, :k] = self._body.chain.start, 0.01
            self._wflc = self._start(first) if first else None
        if self._wflc and k < len(samples):
            rest = np.empty_like(out[:, k:])
            advance(self._wflc, samples.time[k:], samples.accel[k:], samples.gyro[k:], rest, task[k:])
            out[:, k:] = rest
        return out, task

    def _start(self, first: Recording) -> Wflc:
        settings, accel = self._settings, first.accel.mean(axis=0)
        chain, self._findings = mounted(self._body.chain, accel, settings["level_mounting"])
        plane = find_plane(chain)
        biases = {"pitch": np.dot(plane.normal, plane.rotation @ first.gyro.mean(axis=0))}
        biases["height"] = plane.rotation[2] @ accel - GRAVITY
        pitch, height = (
            new_combiner(
                settings[f"wflc.{name}_gains"],
                settings[f"wflc.{name}_harmonics"],
                settings["wflc.period"],
                bias,
                normalised=settings["wflc.gains"] == "default",
            )
            for name, bias in biases.items()
        )
        clock = struct(time=float(first.time[-1]), lean=0.0, size=0.0, moved=0.0)
        return Wflc(
            clock, chain, plane, pitch, height, new_solver(chain.start, settings["wflc.ik_gains"], self._weights)
        )
