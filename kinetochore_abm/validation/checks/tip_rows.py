"""The verdict on each balance relation of recorded tips.

A row allows the sampling error at 99.99 %. For the sample interval it allows the trapezoid rule's
change when the middle sample is dropped, and contacts that the samples may have missed. For the
time step it allows 2 %, and for a rate also the share 0.1 × rate × step, or 0.5 × rate × step for
the first-order steps of older files. If the sample interval's allowance or that share exceeds 15 %,
the row has no verdict, and names the remedy.

Rows are means, so opposite errors can cancel, and a force on the kinetochore that has the samples'
period goes unseen. On 24 h of `ptk1` they find a 20 % error either way in the catastrophe or rescue
rate, either velocity, the growth force, the flux or the waiting enhancement. True runs raised no
false alarm in 100 seeds.
"""

import math

import attrs
import numpy as np
from scipy import special

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.validation.checks.check_result import FALSE_ALARM, CheckRow
from kinetochore_abm.validation.checks.record import Record
from kinetochore_abm.validation.checks.tip_windows import Sums

# Each row's unit, and what it is of.
RELATIONS = {
    "growth_velocity": ("um/s", "attached, growing tips"),
    "shrink_velocity": ("um/s", "attached, shrinking tips"),
    "detached_growth_velocity": ("um/s", "detached, growing tips"),
    "detached_shrink_velocity": ("um/s", "detached, shrinking tips"),
    "catastrophe_rate": ("1/s", "growing tips clear of the walls"),
    "contact_catastrophe_rate": ("1/s", "growing tips at or near the kinetochore"),
    "waiting_share": ("1", "growing tips near the kinetochore"),
    "rescue_rate": ("1/s", "shrinking tips"),
    "attach_rate": ("1/s", "detached tips"),
    "detach_rate": ("1/s", "attached tips"),
}
_FALSE_ALARM = FALSE_ALARM / len(RELATIONS)
_ENGINE_ALLOWANCE = 0.02  # twice the compiled engine's accuracy
# Shares of a quantity's size. Beyond the first the samples do not resolve the tips' motion, and
# beyond the second a range would accept nearly anything.
_COARSEST, _WIDEST = 0.15, 0.3
_FEWEST_WINDOWS = 30


@attrs.define
class Total:
    """One relation's `Sums`, added over all windows."""

    windows: int = 0
    tips: float = 0.0
    change: float = 0.0
    integral: float = 0.0
    coarsening: float = 0.0
    aliasing: float = 0.0
    trend: float = 0.0
    unseen: float = 0.0
    stepping: float = 0.0
    size: float = 0.0
    squared_misses: float = 0.0

    def add(self, sums: Sums) -> None:
        terms = sums.terms
        parts = terms._asdict() | {
            "windows": sums.tips > 0,
            "tips": sums.tips,
            "unseen": sums.unseen,
            "size": np.abs(terms.integral),
            "squared_misses": (terms.change - terms.integral) ** 2,
        }
        for name, values in parts.items():
            setattr(self, name, getattr(self, name) + values.sum().item())

    def sampling_error(self, false_alarm: float, counts_events: bool) -> float:
        """The misses of successive windows are uncorrelated, so their variances add."""
        spread = self.squared_misses - (self.change - self.integral) ** 2 / self.windows
        quantile = float(special.stdtrit(max(self.windows - 1, 1), 1 - false_alarm / 2))
        if not counts_events:
            return quantile * math.sqrt(max(spread, 0.0))
        # Too few events hide their own variance, and the last term is for their skew.
        return quantile * math.sqrt(max(spread, self.size)) + quantile**2 / 6


def relation_row(name: str, total: Total, record: Record, supposed: Scenario) -> CheckRow:
    unit, subject = RELATIONS[name]
    if total.windows < _FEWEST_WINDOWS:
        reason = f"too few {subject} were seen; if the walls were in reach, {_closer(record)}"
        return CheckRow(name, None, Estimate.missing(unit, reason))
    exposure, counts_events = 2 * record.interval * total.tips, unit == "1/s"
    predicted, measured = total.integral / exposure, total.change / exposure
    usual, rare = (total.sampling_error(p, counts_events) / exposure for p in (0.05, _FALSE_ALARM))
    size = total.size / exposure
    if unit == "um/s":  # Flux can cancel growth, but not its error.
        size = max(size, supposed.microtubule.growth_velocity)
    # If the error of a rule falls at least in proportion to the interval, this bounds Simpson's.
    sampling = (abs(total.coarsening) + abs(total.aliasing) + total.unseen) / exposure
    stepping = total.stepping / exposure
    if counts_events and 3 * abs(measured) < abs(predicted):
        # A rate that is supposed far too high must not excuse itself as too fast for the step.
        stepping *= 3 * abs(measured / predicted)
    if record.step_order(supposed) == 1:  # Such a step takes the laws at its start.
        stepping += record.time_step * abs(total.trend) / exposure
    engine = _ENGINE_ALLOWANCE * size + stepping + 1e-9
    width = sampling + engine + rare
    estimate = Estimate(measured, unit, measured - usual, measured + usual)
    scale = 1.0 if unit == "1" else max(size, abs(measured), 1e-300)
    note = (
        f"of {subject}; allows {100 * engine / scale:.1f} % for the time step and "
        f"{100 * sampling / scale:.1f} % for the sample interval"
    )
    row = CheckRow(name, predicted, estimate, (predicted - width, predicted + width), note)
    if sampling > _COARSEST * scale:
        return row.withheld(f"the samples are too far apart for these laws; {_closer(record)}")
    if unit != "1" and stepping > _COARSEST * size:
        shorter = argument("changes", {"run.time_step": f"{record.time_step / 10:.2g} s"})
        return row.withheld(f"the time step is too long to resolve this; run again with {shorter}")
    if row.verdict == "agrees" and width > _WIDEST * scale:
        return row.withheld("the run holds too few events to test this; a longer one would")
    return row


def _closer(record: Record) -> str:
    closer = argument("changes", {"run.sample_interval": f"{min(record.interval / 4, 1):.2g} s"})
    return f"run again with {closer}"
