"""The estimator that the Python interface, the command line and the node all call."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..data import Array, Recording, State, Trajectory
from ..errors import InputError
from ..limits import check_limit
from ..model.body import Body, load_body
from ..model.kinematics import imu_signals
from ..model.published import stand_in_body, started
from ..parameters.config_file import read_config
from ..parameters.settings import flatten
from ..signal.stream import Stream, one_sample
from .method import LateMethod, method_class
from .parameters import ESTIMATOR_PARAMETERS, estimator_settings


class Estimator(Stream):
    """Estimates the joints of a chain from one IMU.

    Args:
        settings: Parameters by name, dotted or nested.
        robot_description: The text of a URDF, in place of the parameter `model`.

    Raises:
        InputError: A parameter or the model cannot be used.
    """

    def __init__(self, settings: Mapping[str, Any] | None = None, *, robot_description: str | None = None) -> None:
        super().__init__(estimator_settings(settings or {}))
        self._description = robot_description
        self._awaits_start = self.settings["start_pose"] == "encoders"
        self._take((stand_in_body if self._awaits_start else load_body)(self.settings, robot_description))
        self._finished: list[Trajectory] = []
        self._stamps: Array = np.empty(0)  # of the samples whose rows are still to come

    @classmethod
    def from_config(cls, path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> "Estimator":
        """An estimator with the settings in a YAML or ROS parameter file, and `overrides` on top of them."""
        return cls(read_config(Path(path), ESTIMATOR_PARAMETERS) | dict(flatten(overrides or {})))

    @property
    def names(self) -> tuple[str, ...]:
        """The estimated joints."""
        return self.body.names

    @property
    def late(self) -> bool:
        """Whether the method gives a sample's joints only after later samples, as `fourier` does."""
        return self._late is not None

    @property
    def lost(self) -> bool:
        """Whether the method has lost track of the body at the last sample."""
        return getattr(self._method, "lost", False)

    @property
    def figures(self) -> dict[str, Any]:
        """Those of the stream, and `lost`."""
        return super().figures | {"lost": self.lost}

    @property
    def warnings(self) -> list[str]:
        """What is wrong with the samples since the last reset."""
        return super().warnings + self._method.warnings

    def reset(self, start: Mapping[str, float] | None = None) -> None:
        """Forget all samples: the next one is taken in the start pose.

        Args:
            start: A new start pose, by joint name, which replaces `body`. It needs every estimated joint, and names
                that the model lacks are passed over. With `start_pose: encoders`, no sample is taken before one.
        """
        if start is not None:
            self._take(load_body(started(self.settings, self.body, start), self._description))
            self._awaits_start = False
        self._method.reset()
        self._stamps = np.empty(0)
        super().reset()

    def _take(self, body: Body) -> None:
        check_limit("joints to estimate", len(body.names), "The chain")
        self._method, self.body = method_class(self.settings)(body, self.settings), body
        self._late = self._method if isinstance(self._method, LateMethod) else None

    def _restart(self) -> None:
        self._finished += self._owed()
        self._method.reset()

    def _rehearse(self, recording: Recording) -> None:
        start, still = self.body.chain.start, np.zeros(len(self.names))
        recording.accel[:] = imu_signals(self.body.chain, start, still, still)[0]
        awaited, self._awaits_start = self._awaits_start, False
        self.run(recording, smooth=True)
        self._awaits_start = awaited

    def update(self, t: float, accel: ArrayLike, gyro: ArrayLike) -> State | None:
        """Take in one sample: its stamp (s), specific force (m/s^2) and angular velocity (rad/s).

        Returns:
            The joints at `t`, or None if the sample was left out (see `counts`). A `late` method gives the last of
            the states that `feed` would, which is older than `t`, or None if there are none.
        """
        states = self.feed(t, accel, gyro)
        return states[-1] if states else None

    def feed(self, t: float, accel: ArrayLike, gyro: ArrayLike) -> list[State]:
        """Like `update`, but returns every state that the sample completes: for a `late` method, none or many."""
        return _states(self._estimate(one_sample(t, accel, gyro), smooth=False))

    def flush(self) -> list[State]:
        """At the end of a stream: the states that a `late` method still owes."""
        return _states(self._owed())

    def run(self, recording: Recording, *, smooth: bool = False) -> Trajectory:
        """Reset, and estimate a whole recording: a row for each sample that is not left out.

        Without `smooth`, each row is what `feed` gives. With it, later samples improve earlier rows.
        """
        self.reset()
        pieces = self._required(self._estimate(recording, smooth) + self._owed())
        if len(pieces) == 1:
            return pieces[0]
        time, *joints = (
            np.concatenate([getattr(p, a) for p in pieces]) for a in ("time", "position", "velocity", "stddev")
        )
        return Trajectory(time, self.names, *joints)

    def _estimate(self, samples: Recording, smooth: bool) -> list[Trajectory]:
        if self._awaits_start:
            raise InputError("start_pose is encoders: give their positions by name to reset(), before any sample.")
        for stretch, stamps in self._stretches(samples):
            self._stamps = np.concatenate([self._stamps, stamps]) if len(self._stamps) else stamps
            rows = self._method.smooth(stretch) if smooth else self._method.process(stretch)
            self._finished.append(self._stamped(rows))
        pieces, self._finished = self._finished, []
        return [piece for piece in pieces if len(piece)]

    def _owed(self) -> list[Trajectory]:
        return [self._stamped(piece)] if self._late and len(piece := self._late.flush()) else []

    def _stamped(self, rows: Trajectory) -> Trajectory:
        """The method's next rows, at their samples' stamps in place of the times that it was given."""
        stamps, self._stamps = self._stamps[: len(rows)], self._stamps[len(rows) :]
        position, delay = rows.position, self.settings["imu_delay"]
        if delay and rows.velocity is not None:
            position = np.clip(position + delay * rows.velocity, self.body.chain.lower, self.body.chain.upper)
        return Trajectory(stamps, rows.names, position, rows.velocity, rows.stddev)


def _states(pieces: list[Trajectory]) -> list[State]:
    states = []
    for piece in pieces:
        assert piece.velocity is not None and piece.stddev is not None
        for k, t in enumerate(piece.time.tolist()):
            states.append(State(t, piece.names, piece.position[k], piece.velocity[k], piece.stddev[k]))
    return states
