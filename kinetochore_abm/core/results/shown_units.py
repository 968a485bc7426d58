"""The unit in which people read a result. Values, JSON and files stay in µm, s and pN."""

from typing import NamedTuple


class ShownUnit(NamedTuple):
    """A unit in ASCII, and the factor that brings a stored value to it."""

    unit: str
    factor: float


SPEED = ShownUnit("um/min", 60)


def shown_unit(unit: str) -> ShownUnit:
    """How a result that is stored in `unit` is shown: speeds in µm/min, as the field gives them."""
    return SPEED if unit == "um/s" else ShownUnit(unit, 1)
