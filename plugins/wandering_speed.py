"""Fibres that are fast at some times and slow at others."""

import math

import attrs

from kinetochore_abm import hookimpl, quantity, variable


@attrs.frozen
class WanderingSpeed:
    """All tips of a fibre grow and shrink exp(pace) times as fast.

    Each fibre's `pace` is an Ornstein-Uhlenbeck process of zero mean and this `sd`.
    """

    sd: float = quantity("1", at_least=0)
    correlation_time: float = quantity("s", above=0)

    pace = variable("1", per="kinetochore")

    @pace.start
    def stationary(self, normal: float) -> float:
        return self.sd * normal

    @pace.drift
    def relax(self, pace: float) -> float:
        return -pace / self.correlation_time

    @pace.noise
    def fluctuate(self) -> float:
        return self.sd * math.sqrt(2 / self.correlation_time)

    @hookimpl
    def tip_velocity(self, base: float, pace: float) -> float:
        return base * (math.exp(pace) - 1)
