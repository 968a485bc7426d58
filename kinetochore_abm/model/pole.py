"""A spindle pole, and a kinetochore's path as the microtubules of that pole see it."""

from typing import NamedTuple

from kinetochore_abm.model.storage import Field, Stored


class Pole(Stored):
    """A spindle pole, at which microtubules and kinetochores stop.

    Attributes
    ----------
    position : float
        In µm, in its own side's frame, so it is negative. It is -inf in a spindle without poles.
    """

    position = Field(float)


class Path(NamedTuple):
    """A kinetochore's predicted path from `time` on, X(t) = position + velocity × (t − time)."""

    time: float
    position: float
    velocity: float
    pole: float
    response_length: float  # µm of extension over which a tip's laws change e-fold


def pole_extension(path: Path, elapsed: float) -> float:
    """The extension of a tip at the pole."""
    return path.pole - (path.position + path.velocity * elapsed)


def between_poles(poles: list[Pole], side: int, position: float) -> float:
    """A position in this side's frame, stopped at its own pole and at the far one."""
    return min(max(position, poles[side].position), -poles[1 - side].position)
