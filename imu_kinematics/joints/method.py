"""The interface behind which every joint method sits."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, Protocol

from ..data import Recording, Trajectory
from ..model.body import Body
from .parameters import METHODS


class JointMethod(Protocol):
    """A method is built from a body and the settings. It is given only finite samples with rising stamps."""

    @property
    def warnings(self) -> list[str]:
        """What the user should know about the samples so far."""

    def reset(self) -> None:
        """Forget all samples."""

    def process(self, samples: Recording) -> Trajectory:
        """Take in one or more further samples. The result does not depend on how a recording is cut into calls."""

    def smooth(self, recording: Recording) -> Trajectory:
        """The best estimate of a whole recording, on a method that has just been reset."""


def create_method(body: Body, settings: Mapping[str, Any]) -> JointMethod:
    module, name = METHODS[settings["method"]].split(":")
    return getattr(import_module(module, __package__), name)(body, settings)
