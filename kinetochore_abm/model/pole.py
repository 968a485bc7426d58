"""A spindle pole, and a kinetochore's path as the microtubules of that pole see it."""

from typing import NamedTuple

from kinetochore_abm.model.storage import Field, Stored


class Pole(Stored):
    """A spindle pole, at which microtubules and kinetochores stop.

    Attributes
    ----------
    position : float
        In µm, in its own side's frame, so it is negative. It is -inf in a spindle without poles.
    time : float
        When it is there, in s.
    velocity : float
        From then on, in µm/s. Outward is negative.
    """

    position = Field(float)
    time = Field(float)
    velocity = Field(float)
    # Of its microtubules: their pull in pN, and its integral that the pole has not yet followed.
    _pull = Field(float)
    _impulse = Field(float)

    def _position_at(self, time: float) -> float:
        return self.position + self.velocity * (time - self.time)

    def _set_off(self, time: float, velocity: float) -> None:
        self.position, self.time, self.velocity = self._position_at(time), time, velocity


class Path(NamedTuple):
    """A kinetochore's predicted path from `time` on, X(t) = position + velocity × (t − time).

    Its frame moves with the pole from then on, as the microtubules do.
    """

    time: float
    position: float
    velocity: float
    pole: float
    response_length: float  # µm of extension over which a tip's laws change e-fold
    is_wrong: bool  # whether the kinetochore faces the other pole


def pole_extension(path: Path, elapsed: float) -> float:
    """The extension of a tip at the pole."""
    return path.pole - (path.position + path.velocity * elapsed)


def between_poles(poles: list[Pole], side: int, position: float) -> float:
    """A position in this side's frame, stopped at its own pole and at the far one."""
    return min(max(position, poles[side].position), -poles[1 - side].position)
