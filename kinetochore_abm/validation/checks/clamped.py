"""A run at a clamped velocity, where tips are independent and the theory is exact.

For the time step, `mean_extension` allows 1 % of the extension's SD, and `growing_share` 0.002.
`growing_density` and `shrinking_density` are cumulative distributions at up to 11 quantiles each,
and allow both. They need recorded tips.

With too few switches for a run to show its own sampling error, Chebyshev's bound on the theory's
variance takes its place. A row that would then accept nearly anything has no verdict.

True runs raised no false alarm in 1000 seeds.
"""

import math

import attrs
import numpy as np

from kinetochore_abm.analysis import mean_estimate
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.fpe.stationary.distribution import Stationary
from kinetochore_abm.validation.checks.check_result import (
    FALSE_ALARM,
    CheckRow,
    range_used,
    sampling_error,
)
from kinetochore_abm.validation.checks.record import Record, switching_time

# Allowances for the time step.
_EXTENSION_ALLOWANCE = 0.01  # of the extension's SD
_LEAST_ALLOWANCE = 1e-5  # µm
_SHARE_ALLOWANCE = 0.002
# With fewer independent events than this, a run does not show its own sampling error.
_ENOUGH_EVENTS = 300
_WIDEST = 0.3  # of a quantity's size: a wider range would accept nearly anything
_QUANTILES = np.array([0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.98])
_TIP_SAMPLES_AT_A_TIME = 1_000_000


def settle(record: Record, state: Stationary) -> Record | None:
    """The part of the run that is stationary."""
    # What the tips do anyway is no sign of a transient, however rare it is.
    usual = 2 / math.sqrt(len(record.pairs) * record.trajectory.microtubules)
    share_sd = math.sqrt(max(state.growing_share * (1 - state.growing_share), 0.0))
    return record.settled(
        switching_time(state),
        (record["mean_extension"], _allowance(state) / 4 + usual * state.sd),
        (_growing_share(record), _SHARE_ALLOWANCE / 4 + usual * share_sd),
    )


def compare_clamped(record: Record, state: Stationary) -> list[CheckRow]:
    """Mean extension, growing share and, if tips were recorded, both densities."""
    tips, share = Tips(record, state, record.trajectory.microtubules), state.growing_share
    found = [
        tips.compare_extension("mean_extension", record["mean_extension"]),
        _noted(
            tips.compare_share("growing_share", _growing_share(record), (share, share, share)),
            f"allows {_SHARE_ALLOWANCE} for the time step",
        ),
    ]
    if record.trajectory.has_tips and state.sd > 4 * _allowance(state):
        found += _compare_densities(tips)
    return found


def _allowance(state: Stationary) -> float:
    return max(_EXTENSION_ALLOWANCE * state.sd, _LEAST_ALLOWANCE)


def _growing_share(record: Record) -> Floats:
    attached = record["attached_count"]
    return np.asarray(record["attached_growing_count"] / np.where(attached, attached, np.nan))


def _noted(comparison: CheckRow, note: str) -> CheckRow:
    return comparison if comparison.note else attrs.evolve(comparison, note=note)


@attrs.frozen
class Tips:
    """Averages over independent tips, whose sampling error the theory can also bound."""

    record: Record
    state: Stationary
    count: float  # on a kinetochore

    def compare_extension(self, name: str, series: Floats) -> CheckRow:
        state, allowance = self.state, _allowance(self.state)
        found = self.compare(
            CheckRow(name, state.mean, mean_estimate(series, "um")),
            series,
            band=(state.mean - allowance, state.mean + allowance),
            sd=state.sd,
            rarity=1 / state.kurtosis if state.sd else 0.0,
        )
        return _noted(found, f"allows {allowance:.2g} µm, 1 % of the SD, for the time step")

    def compare(
        self,
        found: CheckRow,
        series: Floats,
        band: tuple[float, float],
        sd: float,
        rarity: float,
        false_alarm: float = FALSE_ALARM,
    ) -> CheckRow:
        """`sd` is that of one tip, and `rarity` the share of samples that make up its variance."""
        tips = len(self.record.pairs) * self.count
        # Rare values come with rare switches, and are seen only if a sample catches them.
        mixing = max(self.state.growing_share * (1 - self.state.growing_share), rarity, 1e-300)
        switches = self.state.switch_frequency * self.record.interval
        events = tips * len(self.record) * rarity * min(1.0, switches / mixing)
        error = sampling_error(series, false_alarm) if events >= _ENOUGH_EVENTS else None
        if error is None:  # Chebyshev's inequality, which holds however slowly tips change
            error = sd / math.sqrt(tips * false_alarm)
        found = attrs.evolve(found, accepted=(band[0] - error, band[1] + error))
        if found.verdict == "agrees" and error > _WIDEST * max(abs(band[0]), abs(band[1]), sd):
            return found.withheld("the run holds too few switches to test this")
        return found

    def compare_share(
        self,
        name: str,
        series: Floats,
        shares: tuple[float, float, float],
        false_alarm: float = FALSE_ALARM,
    ) -> CheckRow:
        """`shares` are the least that theory allows, its prediction, and the most."""
        least, share, most = shares
        variance = max(share * (1 - share), 0.0)
        band = (least - _SHARE_ALLOWANCE, most + _SHARE_ALLOWANCE)
        found = CheckRow(name, share, mean_estimate(series))
        return self.compare(found, series, band, math.sqrt(variance), variance, false_alarm)


def _compare_densities(tips: Tips) -> list[CheckRow]:
    """Each state's cumulative distribution at its quantiles; the worst point is reported."""
    state, shift = tips.state, _allowance(tips.state)
    low, high = np.clip(state.support, state.mean - 50 * state.sd, state.mean + 50 * state.sd)
    # Weight crowds so tightly at an edge that points there would test rounding, not the model.
    grid = np.linspace(low + 2 * shift, high - 2 * shift, 4001)
    totals = (state.growing_share, 1 - state.growing_share)
    points = [
        np.unique(grid[np.searchsorted(cumulative, _QUANTILES * total).clip(max=len(grid) - 1)])
        for cumulative, total in zip(state.cumulative(grid), totals, strict=True)
    ]
    measured = _measured_shares(tips.record, points)
    found = []
    for index, name in enumerate(("growing_density", "shrinking_density")):
        predicted = state.cumulative(points[index][:, None] + [-shift, 0.0, shift])[index]
        tests = [
            (tips.compare_share(name, series, tuple(shares), FALSE_ALARM / len(predicted)), x)
            for series, shares, x in zip(
                measured[index], predicted.tolist(), points[index], strict=True
            )
        ]
        worst, x = max(tests, key=lambda test: range_used(test[0]))
        note = (
            f"the share of tips up to {x:.3g} µm, the worst of {len(tests)} points; "
            f"allows {shift:.2g} µm and {_SHARE_ALLOWANCE}"
        )
        found.append(_noted(worst, note))
    return found


def _measured_shares(record: Record, points: list[Floats]) -> list[Floats]:
    """For each state, the share of tips in it at or below each point: (point, pair, time)."""
    trajectory = record.trajectory
    shares = [np.empty((len(each), len(record.pairs), len(record))) for each in points]
    step = max(_TIP_SAMPLES_AT_A_TIME // trajectory.microtubules, 1)
    for row, pair in enumerate(record.pairs):
        for first in range(0, len(record), step):
            start = record.start + first
            part = pair, slice(start, min(start + step, record.stop))
            kinetochore = record.whole("kinetochore_position")[part]
            extension = trajectory.read_pairs("tip_position", *part)[:, 0] - kinetochore
            growing = trajectory.read_pairs("tip_growing", *part)[:, 0]
            for share, each, in_state in zip(shares, points, (growing, ~growing), strict=True):
                for index, x in enumerate(each):
                    below = in_state & (extension <= x)
                    share[index, row, first : first + step] = below.mean(axis=1)
    return shares
