"""Calling the laws: values that overflow, values that break an assumption, the natural length."""

import functools
import math
from collections.abc import Callable

import numpy as np

from kinetochore_abm.fpe.laws import Array, AssumptionError, Mask, TipLaws

# The columns of a sample.
TENSION, GROWTH, SHRINKAGE, CATASTROPHE, RESCUE = range(5)
# An exponential law is held at this size, beyond which a process is instantaneous anyway.
_LARGEST = 1e100
_OVERFLOW_ATTEMPTS = 20
_ROUNDING = 1e-9


def sample(laws: TipLaws, extensions: Array) -> Array:
    """The five laws at each extension, along a new last axis. NaN where a law is undefined."""
    with np.errstate(all="ignore"):
        rows = [_sample_one(laws, x) for x in extensions.ravel().tolist()]
    return np.array(rows, dtype=float).clip(-_LARGEST, _LARGEST).reshape(*extensions.shape, 5)


def _sample_one(laws: TipLaws, extension: float) -> tuple[float, ...]:
    velocity, rate = laws.tip_velocity, laws.switch_rate
    try:
        tension = laws.linker_tension(extension)
        growth, shrinkage = velocity(True, tension), velocity(False, tension)
        return tension, growth, shrinkage, rate(True, tension), rate(False, tension)
    except (ArithmeticError, ValueError):
        tension = _guarded(laws.linker_tension, extension)
        return (
            tension,
            *(
                _guarded(functools.partial(law, growing), tension)
                for law in (velocity, rate)
                for growing in (True, False)
            ),
        )


def _guarded(law: Callable[[float], float], argument: float) -> float:
    """A law's value, or where it overflows its last value on the way there.

    That need not be large: zero times an exponential overflows too, and so does a sigmoid.
    """
    finite, overflowing, held = 0.0, math.asinh(argument), math.nan
    for attempt in range(_OVERFLOW_ATTEMPTS):
        middle = (finite + overflowing) / 2
        try:
            held = law(math.sinh(middle) if attempt else argument)
        except OverflowError:
            overflowing = middle if attempt else overflowing
            continue
        except (ArithmeticError, ValueError):
            return math.nan
        if not attempt or abs(held) >= _LARGEST:
            break
        finite = middle
    return held


def typical_sizes(origin: Array) -> Array:
    """A size for each law against which rounding is judged, from the sample at zero extension."""
    speed = abs(origin[GROWTH]) + abs(origin[SHRINKAGE])
    rate = abs(origin[CATASTROPHE]) + abs(origin[RESCUE])
    return np.array([1.0, speed, speed, rate, rate])


def broken_assumptions(values: Array, outward: Array, typical: Array) -> dict[str, Mask]:
    """Where each assumption fails, in rows of samples that run outward in the given directions."""
    slack = _ROUNDING * (np.abs(values) + typical)
    rise = np.diff(values, axis=1, prepend=values[:, :1]) * outward[:, None, None]
    rising, negative = rise > slack, values < -slack
    return {
        "a law has no value": np.asarray(np.isnan(values).any(axis=-1)),
        "the growth velocity falls with tension, where the theory needs it to rise or stay level": (
            rising[..., GROWTH]
        ),
        "shrinkage gets faster with tension, where the theory needs it to slow or stay level": (
            rising[..., SHRINKAGE]
        ),
        "a shrinking tip outruns a growing one": (
            values[..., SHRINKAGE] > values[..., GROWTH] + slack[..., GROWTH]
        ),
        "a switching rate is negative": negative[..., CATASTROPHE] | negative[..., RESCUE],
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
