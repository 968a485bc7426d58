"""Calling the laws: values that overflow, values that break an assumption, the natural length."""

import math
from collections.abc import Callable

import numpy as np

from .laws import Array, AssumptionError, TipLaws

# The columns of a sample.
TENSION, GROWTH, SHRINKAGE, CATASTROPHE, RESCUE = range(5)
# An exponential law is held at this size, beyond which a process is instantaneous anyway.
LARGEST = 1e100
_ROUNDING = 1e-9


def sample(laws: TipLaws, extensions: Array) -> Array:
    """The five laws at each extension, along a new last axis. NaN where a law is undefined."""
    with np.errstate(all="ignore"):
        rows = [_sample_one(laws, x) for x in extensions.ravel().tolist()]
    return np.array(rows, dtype=float).clip(-LARGEST, LARGEST).reshape(*extensions.shape, 5)


def _sample_one(laws: TipLaws, extension: float) -> tuple[float, ...]:
    velocity, rate = laws.tip_velocity, laws.switch_rate
    try:
        tension = laws.linker_tension(extension)
        growth, shrinkage = velocity(True, tension), velocity(False, tension)
        return tension, growth, shrinkage, rate(True, tension), rate(False, tension)
    except (ArithmeticError, ValueError):
        # An overflow has no sign, but tension and velocities fall as the extension grows.
        falling = -math.copysign(LARGEST, extension)
        tension = _guarded(falling, laws.linker_tension, extension)
        return (
            tension,
            *(_guarded(falling, velocity, growing, tension) for growing in (True, False)),
            *(_guarded(LARGEST, rate, growing, tension) for growing in (True, False)),
        )


def _guarded(overflow: float, law: Callable[..., float], *arguments: float) -> float:
    try:
        return law(*arguments)
    except OverflowError:
        return overflow
    except (ArithmeticError, ValueError):
        return math.nan


def typical_sizes(origin: Array) -> Array:
    """A size for each law against which rounding is judged, from the sample at zero extension."""
    speed = abs(origin[GROWTH]) + abs(origin[SHRINKAGE])
    rate = abs(origin[CATASTROPHE]) + abs(origin[RESCUE])
    return np.array([1.0, speed, speed, rate, rate])


def broken_assumptions(values: Array, outward: Array, typical: Array) -> dict[str, Array]:
    """Where each assumption fails, in rows of samples that run outward in the given directions."""
    slack = _ROUNDING * (np.abs(values) + typical)
    rise = np.diff(values, axis=1, prepend=values[:, :1]) * outward[:, None, None]
    rising = rise > slack
    return {
        "a law has no value": np.isnan(values).any(axis=-1),
        "the growth velocity falls with tension, where the theory needs it to rise or stay level": (
            rising[..., GROWTH]
        ),
        "shrinkage gets faster with tension, where the theory needs it to slow or stay level": (
            rising[..., SHRINKAGE]
        ),
        "a shrinking tip outruns a growing one": (
            values[..., SHRINKAGE] > values[..., GROWTH] + slack[..., GROWTH]
        ),
        "a switching rate is negative": (values < -slack)[..., CATASTROPHE:].any(axis=-1),
    }


def natural_length(laws: TipLaws) -> float:
    """The extension over which a velocity or rate first changes markedly, in µm."""
    origin = sample(laws, np.zeros(1))
    typical = typical_sizes(origin[0])
    for fault, where in broken_assumptions(origin[None], np.ones(1), typical).items():
        if where.any():
            raise AssumptionError(f"At zero extension {fault}.")
    sides = np.array([-1.0] if laws.contact_rate is not None else [-1.0, 1.0])
    scale = np.where(typical > 0, typical, np.inf)[GROWTH:]
    length, largest_change = 1.0, 0.0
    for first in (-14, -2):
        lengths = 2.0 ** np.arange(first, first + 13)
        values = sample(laws, np.outer(lengths, sides))[..., GROWTH:]
        changes = np.nan_to_num(np.abs(np.diff(values, axis=0)) / scale, nan=1.0).max(axis=(1, 2))
        if changes.max() >= 0.5:
            return float(lengths[np.argmax(changes >= 0.5)])
        if changes.max() > largest_change:
            length, largest_change = float(lengths[changes.argmax()]), float(changes.max())
    return length
