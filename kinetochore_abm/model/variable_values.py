"""The values of the plugins' variables, for one microtubule, one kinetochore or the pair.

A step is `begin`, `move` to a time ahead, `correct` there, and `advance`. That is a Runge-Kutta
method of second order, and of third order for a variable's own relaxation. Jumps are events, which
their owner locates. Each method that takes `laws` also takes its owner's `scope`.
"""

import math
from collections.abc import Iterator, Mapping

from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.units import in_unit
from kinetochore_abm.model.event_clock import EventClock
from kinetochore_abm.model.laws.generated_sums import FASTEST_VARIABLE, Declared
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.laws.variables import MICROTUBULE, SCOPES
from kinetochore_abm.model.storage import Field, Part, Series, Stored

NOISE_INTERVAL = 1.0
"""In s: how long the noise of a variable that a force reads is held, unless a scenario says."""
LARGEST_RELAXATION = 0.5
"""The longest trial, as a share of the time in which a variable changes."""
LARGEST_CHANCE_CHANGE = 0.05
"""By how much the variables may change the chance of an event in one trial."""
_SAME_TIME = 1e-4  # of a noise interval: closer times differ only by rounding
_STEPS_AT_SHARP_WALL = 4
_LARGEST_DIFFUSION = 0.1  # the longest noise interval, as a share of the relaxation time
_PROBE_TIME = 0.02  # s
_REACH = 3.0  # SDs of a draw
# A drift that other things bend counts this many times, since that is followed less well.
_FORCING_WEIGHT = 3.0
_CLOCK_WEIGHT = 2.0
# In 1/s. A bent drift, a clock, and the bounds and jumps that noise meets may have no time scale of
# their own, so their pace counts only up to this.
_FASTEST_UNSEEN = 12.0


class Variables(Stored):
    """The plugins' variables of one scope, read and set by name.

    A name is the plugin's and the variable's, as in `variables["aurora_b_phosphorylation"]`. A
    value is in the variable's unit.

    Attributes
    ----------
    declared : mapping
        The declarations, by name.
    values : ndarray
        The values, in the order of the names.
    """

    declared: Mapping[str, Declared] = {}
    clock = Part(EventClock)  # for the jumps of them all
    jump_rate = Field(float)  # in the present trial
    pace = Field(float)  # in 1/s: how fast they change in it
    values = Series()
    noise = Series()  # what held noise adds to dv/dt
    next_draw = Series()
    interval = Series()  # between draws
    _saved_values = Series()
    _saved_noise = Series()
    _start = Series()
    _drift = Series()
    _bend = Series()  # d²v/dt²
    _slope = Series()  # of the drift, with the variable's own value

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

    def _height(self) -> int:
        return self._rows + len(self.declared) * self._series

    def start(self, laws: Laws, scope: int, side: int, key: int) -> None:
        """Take the first values, from the random stream with this key."""
        every = laws.variables().items()
        self.declared = {name: x for name, x in every if x.variable.per == SCOPES[scope]}
        self._make_room()
        self.clock.key, self.clock.left = key, math.inf
        for index, known in enumerate(self.declared.values()):
            draws = {"normal": self.clock.normal(), "uniform": self.clock.uniform(), "side": side}
            self.values[index] = laws.bounded(scope, index, laws.first_value(known, draws))
            self.clock.rewind()

    def save(self, laws: Laws, scope: int) -> None:
        for index in range(laws.variable_count(scope)):
            self._saved_values[index] = self.values[index]
            self._saved_noise[index] = self.noise[index]
        if laws.variable_count(scope):
            self.clock.save()

    def restore(self, laws: Laws, scope: int) -> None:
        for index in range(laws.variable_count(scope)):
            self.values[index] = self._saved_values[index]
            self.noise[index] = self._saved_noise[index]
        if laws.variable_count(scope):
            self.clock.restore()

    def begin(self, laws: Laws, scope: int, time: float) -> None:
        """Note each value and its drift at the start of a trial."""
        for index in range(laws.variable_count(scope)):
            drift = laws.variable_drift(scope, index, self.values, time) + self.noise[index]
            self._start[index], self._drift[index] = self.values[index], drift
            self._bend[index] = self._slope[index] = 0.0

    def move(self, laws: Laws, scope: int, span: float) -> None:
        """Take the values of this long after the start, for the laws to read."""
        for index in range(laws.variable_count(scope)):
            self.values[index] = laws.bounded(scope, index, self._ahead(index, span))

    def correct(self, laws: Laws, scope: int, time: float, span: float) -> None:
        """Read the drifts again, `span` after the start, and find their `pace`."""
        pace = 0.0
        for index in range(laws.variable_count(scope)):
            start, drift, value = self._start[index], self._drift[index], self.values[index]
            later = laws.variable_drift(scope, index, self.values, time)
            slope = self._slopes(laws, scope, index, time, later, 0.0)[0]
            bend = (later + self.noise[index] - drift) / span
            # A countdown switches its own drift off, and must get to where it does.
            has_run_out = (later == 0) & (self._laws_if(laws, scope, index, time, start)[0] != 0)
            self._bend[index] = 0.0 if has_run_out else bend
            self._slope[index] = slope

            size = abs(start) + abs(drift) * span + 1e-300
            forcing = abs(bend - slope * (value - start) / span)
            unseen = _FORCING_WEIGHT * math.sqrt(forcing / size)
            # A drift that ignores the value makes a clock, whose laws can change without warning.
            # That of a kinetochore or a pair keeps steps under 50 ms. Tips are many, so theirs are
            # followed only to within a share of their value.
            clock = _CLOCK_WEIGHT * abs(later) / size if scope == MICROTUBULE else _FASTEST_UNSEEN
            is_clock = (slope == 0) & (later != 0) & (value != start)
            own = max(min(max(unseen, clock if is_clock else 0.0), _FASTEST_UNSEEN), abs(slope))
            nan_if_too_fast = 0 * laws.followable(scope, index, own)
            pace = max(pace, own) + nan_if_too_fast
        self.pace = pace

    def advance(self, laws: Laws, scope: int, span: float) -> None:
        """Keep the values of `span` after the start. A bound reflects held noise."""
        for index in range(laws.variable_count(scope)):
            free, noise = self._ahead(index, span), self.noise[index]
            held = laws.bounded(scope, index, free)
            bounces = laws.holds_noise(scope, index) & ((free - held) * noise > 0)
            self.values[index] = laws.bounded(scope, index, 2 * held - free) if bounces else held
            self.noise[index] = -noise if bounces else noise
        if laws.jump_count(scope):
            self.clock.left -= self.jump_rate * span if span > 0 else 0.0

    def _ahead(self, index: int, span: float) -> float:
        """v + v′ t + v″ t²/2 + slope v″ t³/6."""
        bend = self._bend[index] * (1 + self._slope[index] * span / 3)
        change = span * (self._drift[index] + bend * span / 2)
        return float(self._start[index] + (change if span > 0 else 0.0))

    def _slopes(
        self, laws: Laws, scope: int, index: int, time: float, drift: float, noise: float
    ) -> tuple[float, float]:
        """How a variable's drift and its noise change with its value.

        They are taken over a finite change, so that a kink in a law gives a finite slope.
        """
        value = self.values[index]
        reach = abs(drift) * _PROBE_TIME + abs(noise) * math.sqrt(_PROBE_TIME)
        reach = math.copysign(min(reach, 1 + abs(value)) + 1e-9 * (1 + abs(value)), drift)
        other = laws.bounded(scope, index, value + reach)
        other = laws.bounded(scope, index, value - reach) if other == value else other
        there = self._laws_if(laws, scope, index, time, other)
        per_change = 1 / (other - value) if (drift != 0) | (noise != 0) else 0.0
        return (there[0] - drift) * per_change, (there[1] - noise) * per_change

    def _laws_if(
        self, laws: Laws, scope: int, index: int, time: float, other: float
    ) -> tuple[float, float]:
        """A variable's drift and its noise, had it this value."""
        value, self.values[index] = self.values[index], other
        drift = laws.variable_drift(scope, index, self.values, time)
        noise = laws.variable_noise(scope, index, self.values, time)
        self.values[index] = value
        return drift, noise

    def total_jump_rate(self, laws: Laws, scope: int, time: float) -> float:
        total = 0.0
        for jump in range(laws.jump_count(scope)):
            total += laws.jump_rate(scope, jump, self.values, time)
        return total

    def jump(self, laws: Laws, scope: int, time: float) -> None:
        """Choose one of the jumps by its rate, as in Gillespie's method."""
        self.clock.rewind()
        choice = self.clock.uniform() * self.total_jump_rate(laws, scope, time)
        for jump in range(laws.jump_count(scope)):
            choice -= laws.jump_rate(scope, jump, self.values, time)
            if choice < 0:
                laws.take_jump(scope, jump, self.values)
                return

    def react(self, laws: Laws, scope: int, time: float, event: int) -> None:
        """Take the values that the rules give at an event of the tip. All see the old values."""
        for index in range(laws.variable_count(scope)):
            value = self.values[index]
            if laws.reacts(scope, index, event):
                normal, uniform = self.clock.normal(), self.clock.uniform()
                value = laws.value_after(scope, index, self.values, time, event, normal, uniform)
            self._start[index] = laws.bounded(scope, index, value)
        for index in range(laws.variable_count(scope)):
            self.values[index] = self._start[index]

    def draw_noise(self, laws: Laws, scope: int, time: float, stop: float, longest: float) -> float:
        """Begin a new interval for each noisy variable whose last is over.

        Returns `stop`, or the end of an interval if that comes first. Where noise shakes a
        kinetochore off a sharp wall, an interval takes several steps.
        """
        for index in range(laws.variable_count(scope)):
            if not laws.has_noise(scope, index):
                continue
            if time >= self.next_draw[index] - _SAME_TIME * self.interval[index]:
                self._draw(laws, scope, index, time, longest)
            end, part = self.next_draw[index], self.interval[index] / _STEPS_AT_SHARP_WALL
            if laws.wall_is_sharp and laws.holds_noise(scope, index):
                end -= part * math.floor((end - time) / part - _SAME_TIME)
            if end < stop - _SAME_TIME * part / 2:
                stop = end
        return stop

    def _draw(self, laws: Laws, scope: int, index: int, time: float, interval: float) -> None:
        """The interval is halved for a fast variable, so that it still ends on round times.

        Noise that a force reads is held: b dW is drawn for the whole interval, with b as it is now
        (Itô), and spread evenly over it.
        """
        noise = laws.variable_noise(scope, index, self.values, time)
        while interval * FASTEST_VARIABLE > _LARGEST_DIFFUSION:
            rate = self._diffusion_rate(laws, scope, index, time, noise, interval)
            if not rate * interval > _LARGEST_DIFFUSION * (1 + _SAME_TIME):
                break
            interval /= 2
        start = max(time, self.next_draw[index])
        end = (math.floor(start / interval + 2 * _SAME_TIME) + 1) * interval
        self.next_draw[index], self.interval[index] = end, interval
        if laws.holds_noise(scope, index):
            self.noise[index] = noise * self.clock.normal() / math.sqrt(end - start)

    def _diffusion_rate(
        self, laws: Laws, scope: int, index: int, time: float, noise: float, interval: float
    ) -> float:
        """How fast, in 1/s, a noisy variable forgets its value.

        It relaxes, and it meets the bounds and the jumps that it can reach within the interval.
        """
        value, drift = self.values[index], laws.variable_drift(scope, index, self.values, time)
        drift_slope, noise_slope = self._slopes(laws, scope, index, time, drift, noise)
        width = laws.bounded(scope, index, 1e300) - laws.bounded(scope, index, -1e300)
        between_bounds = math.pi * noise / width if width < 1e299 else 0.0
        reach = _REACH * abs(noise) * math.sqrt(interval) + abs(drift) * interval
        met = 0.0
        for farthest in (value - reach, value + reach):
            self.values[index] = laws.bounded(scope, index, farthest)
            met = max(met, self.total_jump_rate(laws, scope, time) / 2)
            if self.values[index] != farthest and noise != 0:
                met = max(met, drift / noise * drift / noise)
        self.values[index] = value
        relaxing = abs(drift_slope) + noise_slope * noise_slope
        return relaxing + between_bounds * between_bounds / 2 + min(met, _FASTEST_UNSEEN)

    def diffuse(self, laws: Laws, scope: int, time: float, span: float) -> None:
        """Add b dW for this long to each variable whose noise is not held. A bound reflects it."""
        for index in range(laws.variable_count(scope)):
            if laws.has_noise(scope, index) and not laws.holds_noise(scope, index):
                noise = laws.variable_noise(scope, index, self.values, time)
                free = self.values[index] + noise * math.sqrt(span) * self.clock.normal()
                mirrored = 2 * laws.bounded(scope, index, free) - free
                self.values[index] = laws.bounded(scope, index, mirrored)
