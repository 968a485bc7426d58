"""What the theory needs to know of a microtubule, as plain functions in µm, s and pN."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]


class AssumptionError(ValueError):
    """The theory has no answer for these laws. The message names the assumption that fails."""


@dataclass(frozen=True)
class TipLaws:
    """The laws of an attached tip. They are called with scalars, and may have kinks and jumps.

    `tip_velocity(growing, tension)` is anti-poleward positive and includes flux.
    `switch_rate(growing, tension)` is the catastrophe rate if growing, else the rescue rate.
    `linker_tension(extension)` is the tension, where extension = tip - kinetochore.
    `contact_rate` is the catastrophe rate of a tip that waits at the kinetochore: infinite for a
    reflecting boundary, and None if tips pass the kinetochore and push.
    """

    tip_velocity: Callable[[bool, float], float]
    switch_rate: Callable[[bool, float], float]
    linker_tension: Callable[[float], float]
    contact_rate: float | None = None
