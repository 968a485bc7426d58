"""The choice of a chromosome's next step, from how well the last ones were predicted.

It is the longest step in which

- the kinetochores miss their predicted position by 0.07 response lengths on average;
- under a tenth of the tips have an event, or a fortieth if they read a count or `linker_force`;
- no variable relaxes by more than about a third;
- no sample, scheduled event or draw of noise is passed, nor a jump of a kinetochore's or a pair's
  variable.

A step that misses by far is taken again. A fixed step is shortened only to end on those times,
where it has no solution, or where it is too long for a kinetochore's or a pair's variable. If it
misses by far on average, the run stops.
"""

import math

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.model.storage import Field, Stored

# The error is how far a kinetochore ends from its predicted position, in response lengths.
# These bound its mean, and the size that shortens the next step or rejects this one.
_MEAN_ERROR = 0.07
_LARGE_ERROR = 0.2
_REJECTED_ERROR = 0.35
# Those hold for this many tips. With more, the random part of the error shrinks as 1 / sqrt(tips),
# and more of it is a lag that does not cancel. With fewer, a tip feels more of the error it causes.
_TYPICAL_TIPS = 50
# The share of tips that may have an event, or need several trials, in one step.
BUSY_SHARE = 0.1
# Running means smooth out single events. With many tips there is little to smooth, and a long
# memory would shorten the step only once a fast phase is over.
_STEPS_REMEMBERED = 64
_LARGEST_WEIGHT = 0.25
# The steady step is stretched by up to this factor to span a sample interval, which it would halve.
_STRETCH = 1.25
_SAFETY = 0.9  # the roughness that is aimed at
_TINY = 1e-300
_FIRST_STEP = 1e-3  # s

STEPS_BETWEEN_PROBES = 128


class StepControl(Stored):
    """Events fire at thresholds fixed in advance, so a step can be retaken without any bias."""

    limit = Field(float)  # s, as the scenario has it
    is_fixed = Field(bool)  # whether every step is to be that long
    steps = Field(int)
    last_step = Field(float)
    next_step = Field(float)
    # What the last probe of the laws found.
    steps_to_probe = Field(int)
    response_length = Field(float)
    longest_step = Field(float)
    # Running means.
    recent_step = Field(float)
    recent_error = Field(float)
    recent_busy_share = Field(float)

    def start(self) -> None:
        self.limit, self.last_step, self.next_step = math.inf, math.inf, _FIRST_STEP

    def set_limit(self, limit: float, is_fixed: bool) -> None:
        self.limit, self.is_fixed = limit, is_fixed
        if is_fixed and self.steps == 0 and self.next_step == _FIRST_STEP:
            self.next_step = limit

    def wanted(self) -> float:
        step = min(self.next_step, self.limit)
        return step if self.is_fixed else min(step, self.longest_step)

    def accepts(self, step: float, error: float, roughness: float, tips: int) -> bool:
        """Whether a step stands. If not, the next attempt is shorter.

        `roughness` is above 1 if it was too long for the variables, and NaN if it failed.
        """
        felt_error = error / min(_size(tips), 1.0)
        if not roughness <= 1:
            self.next_step = next_length(step, roughness)
        elif felt_error > _REJECTED_ERROR and not self.is_fixed:
            self.next_step = step * max(0.1, math.sqrt(_LARGE_ERROR / felt_error))
        else:
            return True
        return False

    def learn(
        self, step: float, error: float, roughness: float, tips: int, busy: float, interval: float
    ) -> None:
        """Choose the next step after one that stands. An error goes as step².

        The step changes slowly on purpose. Over equal steps one step's error is undone by the next
        one's, so to shorten the step after each small event would make the result worse.
        """
        size = _size(tips)
        weight = min(max(float(math.floor(size)), 1.0) / _STEPS_REMEMBERED, _LARGEST_WEIGHT)
        self.recent_step += weight * (step - self.recent_step)
        self.recent_error += weight * (error * max(size, 1.0) - self.recent_error)
        self.recent_busy_share += weight * (busy - self.recent_busy_share)
        self.last_step = step
        self.next_step = min(2 * self.wanted(), step * _SAFETY / (roughness + _TINY))
        self.steps += 1
        self.steps_to_probe -= 1
        if self.is_fixed:
            if self.recent_error > _REJECTED_ERROR:
                raise RunError(
                    "run.time_step is too long for these laws. Shorten it, or let "
                    'run.engine = "compiled" choose the step.'
                )
            return
        by_error = math.sqrt(_MEAN_ERROR / (self.recent_error + _TINY))
        steady = self.recent_step * min(by_error, BUSY_SHARE / (self.recent_busy_share + _TINY))
        if _STRETCH * steady >= interval:
            steady = max(steady, interval)
        sudden = step * math.sqrt(_LARGE_ERROR * min(size, 1.0) / (error + _TINY))
        self.next_step = min(self.next_step, min(sudden, steady))


def even_step(time: float, stop: float, longest: float) -> tuple[float, float]:
    """The first of the fewest equal steps that reach `stop`: its length, and when it ends."""
    step = stop - time
    if step <= longest * (1 + 1e-6):
        return step, stop
    step /= math.ceil(step / longest - 1e-6)
    return step, time + step


def next_length(length: float, roughness: float) -> float:
    """The length to try after a trial of this roughness, which is NaN if it failed."""
    return length * min(max(0.1, _SAFETY / (roughness + _TINY)), 4.0)


def _size(tips: int) -> float:
    return math.sqrt(max(tips, 1) / _TYPICAL_TIPS)
