"""The values of the plugins' variables, for one microtubule, one kinetochore or the pair."""

import math
from collections.abc import Iterator, Mapping
from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError, RunError, suggest
from kinetochore_abm.core.units import in_unit
from kinetochore_abm.model.event_clock import uniform
from kinetochore_abm.model.laws.generated_sums import Declared
from kinetochore_abm.model.laws.summed_laws import Laws, place_of

NOISE_INTERVAL = 1.0
"""In s: how long the noise of a variable that a force reads is held, unless a scenario says.

White noise would shake the kinetochore off its waiting tips the more, the shorter the step.
"""
VARIABLE_STEP = 0.1
"""The longest step or noise interval, as a share of the time in which a variable changes."""
FASTEST_VARIABLE = 1e5
"""In 1/s. A run with a faster one would not end."""
SAME_TIME = 1e-4
"""Times that are closer than this share of a noise interval differ only by rounding."""
_MOST_JUMPS = 10_000  # in one step
_PROBE_TIME = 0.02  # s
_ROUNDING = 2 * SAME_TIME
_ZEROS = attrs.Factory(lambda variables: np.zeros(variables.size), takes_self=True)


@attrs.define(eq=False)
class Variables:
    """The plugins' variables of one scope, read and set by name.

    A name is the plugin's and the variable's, as in `variables["aurora_b_phosphorylation"]`. A
    value is in the variable's unit.

    Attributes
    ----------
    declared : mapping
        The declarations, by name.
    first, size : int
        The number of the first among all of the spindle's variables, and how many there are.
    values : ndarray
        The values, in the order of the names.
    left : ndarray
        For each, the integrated rate that is left until its next jump.
    key, count : int
        The stream of random numbers, and how many were drawn from it.
    noise, next_draw, interval : ndarray
        For each whose noise is held: what that adds to dv/dt, the time in s at which it is drawn
        anew, and the present interval between draws in s. The interval is 0 for white noise.
    longest_interval : float
        The scenario's noise interval in s.
    """

    declared: Mapping[str, Declared] = attrs.field(factory=dict, repr=False)
    first: int = 0
    size: int = 0
    values: NDArray[np.float64] = attrs.Factory(lambda: np.zeros(0))
    left: NDArray[np.float64] = attrs.field(factory=lambda: np.zeros(0), repr=False)
    key: int = 0
    count: int = 0
    noise: NDArray[np.float64] = attrs.field(default=_ZEROS, repr=False)
    next_draw: NDArray[np.float64] = attrs.field(default=_ZEROS, repr=False)
    interval: NDArray[np.float64] = attrs.field(default=_ZEROS, repr=False)
    longest_interval: float = attrs.field(default=NOISE_INTERVAL, repr=False)

    @classmethod
    def _at_start(cls, laws: Laws, scope: str, side: int, key: int, interval: float) -> Self:
        every = laws.variables()
        own = {name: known for name, known in every.items() if known.variable.per == scope}
        first = min((list(every).index(name) for name in own), default=0)
        variables = cls(own, first, len(own), np.zeros(len(own)), np.zeros(len(own)), key)
        variables.longest_interval = interval
        for index, known in enumerate(own.values()):
            variables.interval[index] = interval if known in laws.sums.noisy_forces else 0.0
            value = known.variable.initial
            draws = {"normal": variables._normal(), "uniform": variables._uniform(), "side": side}
            for rule in known.rules:
                if rule.role == "start":
                    law = laws.law(laws.sums.term(known, rule))
                    state = [draws[name] for name in law.arguments]
                    try:
                        value = float(law.function(*state))
                    except Exception as error:
                        raise InputError(
                            f"{law.call(state)} raised {error!r} ({place_of(error)})."
                        ) from None
            variables.values[index] = laws.bounded(first + index, value)
            variables.left[index] = -math.log(variables._uniform())
        return variables

    def __iter__(self) -> Iterator[str]:
        return iter(self.declared)

    def __getitem__(self, name: str) -> float:
        return float(self.values[self._declared(name).index])

    def __setitem__(self, name: str, value: str | float) -> None:
        known = self._declared(name)
        number, variable = in_unit(value, known.variable.unit), known.variable
        if not (math.isfinite(number) and variable.low <= number <= variable.high):
            raise InputError(
                f"{name} must be finite and from {variable.low:g} to {variable.high:g}, "
                f"not {value}."
            )
        self.values[known.index] = number

    def _declared(self, name: str) -> Declared:
        if name not in self.declared:
            raise InputError(f"There is no variable '{name}' here. {suggest(name, self.declared)}")
        return self.declared[name]

    def _step(self, laws: Laws, time: float, time_step: float) -> None:
        """Move each variable, while all else stands still."""
        for index in range(self.size):
            now, rest = time, time_step
            while rest > 0:
                if self._is_due(index, now):
                    self._draw(laws, index, now)
                ends_later = self._is_due(index, now + rest - _ROUNDING * self.interval[index])
                span = self.next_draw[index] - now if ends_later else rest
                self._diffuse(laws, index, now, span)
                now, rest = now + span, rest - span
            if laws.jump_count(self.first + index):
                self._jump(laws, index, time, time_step)

    def _is_due(self, index: int, time: float) -> bool:
        """Whether the variable's noise is held, and by this time has to be drawn anew."""
        interval = self.interval[index]
        return bool(interval > 0 and time >= self.next_draw[index] - SAME_TIME * interval)

    def _draw(self, laws: Laws, index: int, time: float) -> None:
        """Draw b dW for the next interval, with b as it is now (Itô), to be spread evenly over it.

        The interval is halved for a fast variable, so that draws still fall on round times.
        """
        number, interval = self.first + index, self.longest_interval
        noise = laws.variable_noise(number, self.values, time)
        width = laws.bounded(number, 1e300) - laws.bounded(number, -1e300)
        drift_slope, noise_slope = self._slopes(laws, index, time)
        rate = abs(drift_slope) + noise_slope**2
        if 0 < width < 1e300:
            rate += (math.pi * noise / width) ** 2 / 2  # of diffusion between the bounds
        while min(rate, FASTEST_VARIABLE) * interval > VARIABLE_STEP * (1 + SAME_TIME):
            interval /= 2
        start = max(time, self.next_draw[index])
        end = (math.floor(start / interval + _ROUNDING) + 1) * interval
        self.noise[index] = noise * self._normal() / math.sqrt(end - start)
        self.next_draw[index], self.interval[index] = end, interval

    def _diffuse(self, laws: Laws, index: int, time: float, time_step: float) -> None:
        """The trapezoid rule, linearised along the Euler-Maruyama step.

        For a linear drift it is stable at any step, and gives the exact stationary variance.
        """
        number, value, middle = self.first + index, self.values[index], time + time_step / 2
        drift = laws.variable_drift(number, self.values, middle)
        move = drift * time_step
        if self.interval[index] > 0:
            move += self.noise[index] * time_step
            beyond = value + move - laws.bounded(number, value + move)
            if beyond * self.noise[index] > 0:  # A bound reflects it, as it does white noise.
                self.noise[index] = -self.noise[index]
                move += 2 * self.noise[index] * time_step * beyond / move
        else:
            noise = laws.variable_noise(number, self.values, middle)
            if noise != 0:
                move += noise * math.sqrt(time_step) * self._normal()
        self.values[index] = trial = laws.bounded(number, value + move)
        if trial != value:
            slope = (laws.variable_drift(number, self.values, middle) - drift) / (trial - value)
            damping = max(1 - slope * time_step / 2, 0.5)
            self.values[index] = laws.bounded(number, value + move / damping)

    def _jump(self, laws: Laws, index: int, time: float, time_step: float) -> None:
        """Gillespie's method, within the step."""
        number, rest = self.first + index, time_step
        for _ in range(_MOST_JUMPS):
            total = self._total_jump_rate(laws, index, time + time_step / 2)
            if total * rest < self.left[index]:
                self.left[index] -= total * rest
                return
            rest -= self.left[index] / total
            self.left[index] = -math.log(self._uniform())
            choice = self._uniform() * total
            for jump in range(laws.jump_count(number)):
                choice -= laws.jump_rate(number, jump, self.values, time + time_step / 2)
                if choice <= 0:
                    landing = laws.after_jump(number, jump, self.values[index])
                    self.values[index] = laws.bounded(number, landing)
                    break
        raise RunError("a variable jumps without end. Look for a rate that feeds on its own jumps.")

    def _total_jump_rate(self, laws: Laws, index: int, time: float) -> float:
        total = 0.0
        for jump in range(laws.jump_count(self.first + index)):
            total += laws.jump_rate(self.first + index, jump, self.values, time)
        return total

    def _fastest(self, laws: Laws, time: float, fastest: tuple[float, int]) -> tuple[float, int]:
        """The largest rate in 1/s at which a variable relaxes or jumps, and its number."""
        for index in range(self.size):
            rate = self._total_jump_rate(laws, index, time)
            rate += abs(self._slopes(laws, index, time)[0])
            if rate > fastest[0]:
                fastest = (rate, self.first + index)
        return fastest

    def _slopes(self, laws: Laws, index: int, time: float) -> tuple[float, float]:
        """How a variable's drift and its noise change with its value.

        They are taken over a finite change, so that a kink in a law gives a finite slope.
        """
        number, value, slopes = self.first + index, self.values[index], (0.0, 0.0)
        drift = laws.variable_drift(number, self.values, time)
        noise = laws.variable_noise(number, self.values, time)
        reach = abs(drift) * _PROBE_TIME + abs(noise) * math.sqrt(_PROBE_TIME)
        reach = math.copysign(min(reach, 1 + abs(value)) + 1e-9 * (1 + abs(value)), drift)
        if laws.bounded(number, value + reach) == value:
            reach = -reach
        self.values[index] = trial = laws.bounded(number, value + reach)
        if trial != value:
            slopes = (
                (laws.variable_drift(number, self.values, time) - drift) / (trial - value),
                (laws.variable_noise(number, self.values, time) - noise) / (trial - value),
            )
        self.values[index] = value
        return slopes

    def _shortest_interval(self) -> float:
        """Of the noise that is held, in s; infinite if none is."""
        shortest = math.inf
        for index in range(self.size):
            if self.interval[index] > 0:
                shortest = min(shortest, self.interval[index])
        return shortest

    def _uniform(self) -> float:
        self.count += 1
        return uniform(self.key, self.count)

    def _normal(self) -> float:
        """By the method of Box and Muller."""
        radius = math.sqrt(-2 * math.log(self._uniform()))
        return radius * math.cos(2 * math.pi * self._uniform())


NO_VARIABLES = Variables()
