"""The result of `compare`."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING

from ..data import Trajectory
from ..dataframes import dataframe
from .running import JointScore
from .symptoms import Alarm, Coverage

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Comparison(Mapping[str, JointScore]):
    """What `compare` found. It is a mapping from each scored joint's name to its `JointScore`.

    Attributes:
        joints: That mapping, as a dict.
        alarms: For each joint that has a `disagrees_from`, whether its encoder slipped, froze or reversed.
        mirrored: The joints whose reference seems to have the opposite sign.
        wrong_unit: Advice if the reference seems not to be in radians; else empty.
        warnings: All that, and whatever else the user should know, as sentences.
        offset: What was added to the reference's stamps, s.
        estimate: The part of the estimate that is in the window.
        reference: The reference with the estimate's names, signs and clock.
        coverage: For each joint, the share of the time in which the alarm was `blind`, and the `smallest` slip to show.
    """

    joints: dict[str, JointScore]
    alarms: dict[str, Alarm]
    mirrored: list[str]
    wrong_unit: str
    warnings: list[str]
    offset: float
    estimate: Trajectory = field(repr=False)
    reference: Trajectory = field(repr=False)
    coverage: dict[str, Coverage] = field(default_factory=dict, repr=False)

    def __getitem__(self, name: str) -> JointScore:
        return self.joints[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.joints)

    def __len__(self) -> int:
        return len(self.joints)

    def to_dataframe(self) -> "DataFrame":
        """A row per joint, indexed by its name, with the fields of `JointScore`. This needs pandas."""
        rows = [{"joint": name} | asdict(score) for name, score in self.items()]
        return dataframe(rows).astype({"disagrees_from": float})
