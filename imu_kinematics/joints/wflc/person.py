"""What the inverse kinematics knows of a person: the ankle follows the knee, and the thigh shortens as it bends."""

import math
from typing import NamedTuple

import numpy as np

from ...data import Array
from ...jit import kernel
from ...model.chain import Chain
from ...model.squat_posture import ANKLE, LEAD_IN, RISE, SquatPosture, lead_in

MOBILITY = (0.02, 1.0, 0.5)  # of ankle, knee and hip: it is the hip that leans the trunk, and the knee that lowers it


class Person(NamedTuple):
    present: bool
    terms: Array  # of the SquatPosture
    lead_in: float  # m/rad


NOBODY = Person(False, np.zeros((3, 4)), 0.0)


def new_person(chain: Chain, posture: SquatPosture) -> Person:
    return Person(True, posture.terms, lead_in(chain, posture))


@kernel
def _usual(person: Person, row: int, bend: float, lean: float) -> tuple[float, float]:
    terms = person.terms[row]
    return bend * (terms[1] + bend * terms[2]) + lean * terms[3], terms[1] + 2.0 * bend * terms[2]


@kernel
def usual_ankle(person: Person, bend: float, lean: float) -> tuple[float, float]:
    """The ankle's displacement, and its derivative by the knee's bend."""
    return _usual(person, ANKLE, bend, lean)


@kernel
def usual_rise(person: Person, bend: float, lean: float) -> tuple[float, float]:
    """By how much the sensor is above the rigid chain's, and the derivative by the knee's bend."""
    rise, slope = _usual(person, RISE, bend, lean)
    fading = person.lead_in * math.exp(-max(bend, 0.0) / LEAD_IN)
    return rise - fading * bend, slope - fading * (1.0 - bend / LEAD_IN)
