"""A statement of the paper beside our result, and the rule that says whether they agree."""

import math
from decimal import Decimal
from typing import Literal

import attrs

from kinetochore_abm import Estimate
from kinetochore_abm.core.results.row_result import with_interval
from kinetochore_abm.core.results.verdicts import Accepted
from kinetochore_abm.plots.style import MHZ_PER_HZ, NM_PER_UM

Verdict = Literal["agrees", "differs", "undecided", "no claim"]

# Relative tolerances: for the theory, for simulations, and for words such as "half" or "about 50".
THEORY, SIMULATION, ROUGH = 0.01, 0.05, 0.10
RULE = (
    f"A number of the paper stands for a range: ±{THEORY:.0%} for the mean-field theory, "
    f"±{SIMULATION:.0%} for a simulation, ±{ROUGH:.0%} for words such as “half” or “about 50”, "
    "and never less than its rounding. A direction stands for all values on one side. "
    "Ours **agrees** if its whole 95 % interval lies in that range, **differs** if none of it "
    "does, and is **undecided** otherwise. A finding in words agrees if it is the paper's. "
    "**No claim** marks a value that the paper's text does not give."
).replace("% for", " % for")

_PER_BASE_UNIT = {"nm/s": NM_PER_UM, "mHz": MHZ_PER_HZ, "%": 100, "/min": 60, "min": 1 / 60}


@attrs.frozen
class PaperRow:
    """A statement of the paper beside our result.

    Attributes
    ----------
    quantity : str
        What is compared.
    paper : str
        The paper's number or words; empty where it gives none.
    ours : Estimate or str
        Our value in the paper's unit, or a text where the finding is no number.
    verdict : {"agrees", "differs", "undecided", "no claim"}
        Whether our 95 % interval lies inside `accepted`, outside it, or across its end.
    accepted : tuple of float, or None
        The range that the paper's statement stands for, in the unit of `ours`.
    note : str
        What is known of a difference.
    needs_long_run : bool
        Whether the verdict rests on finding or not finding an oscillation, and so has no
        interval to show that a run was short.
    """

    quantity: str
    paper: str
    ours: Estimate | str
    verdict: Verdict
    accepted: Accepted | None = None
    note: str = ""
    needs_long_run: bool = False


def within(
    quantity: str,
    paper: str,
    ours: Estimate,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    unit: str | None = None,
    note: str = "",
) -> PaperRow:
    """A claim that a value lies between `low` and `high`, which are in `unit`."""
    ours = _converted(ours, unit or ours.unit)
    verdict: Verdict = "undecided"
    if ours.value is None:
        verdict = "differs"
    elif ours.reason is None:  # With a reason, it is a simulated value that has no interval.
        least, most = (ours.value if end is None else end for end in (ours.low, ours.high))
        if low < least and most < high:
            verdict = "agrees"
        elif most <= low or high <= least:
            verdict = "differs"
    return PaperRow(quantity, paper, ours, verdict, (low, high), note, ours.value is None)


def near(
    quantity: str, paper: str, ours: Estimate, tolerance: float = SIMULATION, note: str = ""
) -> PaperRow:
    """A number as the paper prints it, such as "21.5 nm/s" or "about 50 pN/µm"."""
    digits, _, unit = paper.removeprefix("about ").partition(" ")
    value, rounding = float(digits), 0.5 * 10 ** float(Decimal(digits).as_tuple().exponent)
    slack = max(tolerance * abs(value), rounding)
    return within(quantity, paper, ours, value - slack, value + slack, unit=unit, note=note)


def matches(
    quantity: str,
    paper: str,
    ours: Estimate,
    expected: float,
    tolerance: float = SIMULATION,
    unit: str | None = None,
) -> PaperRow:
    """A claim in words that puts a value at `expected`, which is in `unit`."""
    slack = tolerance * abs(expected)
    return within(quantity, paper, ours, expected - slack, expected + slack, unit=unit)


def same(quantity: str, paper: str, ours: str, note: str = "") -> PaperRow:
    """A finding of the theory that is a word, such as a regime."""
    return PaperRow(quantity, paper, ours, "agrees" if ours == paper else "differs", note=note)


def oscillates(quantity: str, paper: bool, *periods: Estimate, note: str = "") -> PaperRow:
    """Whether a run oscillates: it does if the analysis finds any of these periods."""
    found = [period.value for period in periods if period.value is not None]
    return PaperRow(
        quantity,
        "oscillates" if paper else "does not oscillate",
        f"period {found[0]:.0f} s" if found else "no period",
        "agrees" if bool(found) == paper else "differs",
        note=note,
        needs_long_run=True,
    )


def measured(quantity: str, ours: Estimate, unit: str | None = None) -> PaperRow:
    """A value that the paper shows only in a picture."""
    return PaperRow(quantity, "", _converted(ours, unit or ours.unit), "no claim")


def ratio(top: Estimate, bottom: Estimate, unit: str = "1") -> Estimate:
    """The quotient of two positive estimates, whose errors are taken to be independent."""
    reason = top.reason or bottom.reason
    if top.value is None or bottom.value is None:
        return Estimate(None, unit, reason=(top if top.value is None else bottom).reason)
    value = top.value / bottom.value
    if reason or (top.low is None and bottom.low is None):
        return Estimate(value, unit, reason=reason)
    down = math.hypot(_reach(top.value, top.low), _reach(bottom.value, bottom.high))
    up = math.hypot(_reach(top.value, top.high), _reach(bottom.value, bottom.low))
    return Estimate(value, unit, value * math.exp(-down), value * math.exp(up))


def frequency(period: Estimate) -> Estimate:
    return ratio(Estimate(1.0, "1"), period, "Hz")


def _reach(value: float, end: float | None) -> float:
    """How far an interval's end lies from its value, in the logarithm."""
    if end is None:
        return 0.0
    return math.log(end / value) if end > 0 else math.inf


def _converted(ours: Estimate, unit: str) -> Estimate:
    factor = _PER_BASE_UNIT.get(unit, 1)
    value, low, high = (x if x is None else x * factor for x in with_interval(ours))
    return Estimate(value, unit, low, high, ours.reason)
