"""What the verdict tables of `check`, `compare` and `reproduce` share.

Each has its own rule for a verdict, and its own words for one.
"""

import math
from collections.abc import Mapping
from typing import Protocol

from kinetochore_abm.core.results.shown_units import shown_unit

Accepted = tuple[float, float]


class Judged(Protocol):
    @property
    def verdict(self) -> str: ...


def names_with(rows: Mapping[str, Judged], *verdicts: str) -> list[str]:
    """The names of the rows that have one of these verdicts."""
    return [name for name, row in rows.items() if row.verdict in verdicts]


def describe_range(accepted: Accepted | None, unit: str, closed: bool = True) -> str:
    """The values that would agree, in words. A closed range includes its ends.

    They are given in `unit`, and shown as `brief` shows an estimate of that unit.
    """
    if accepted is None:
        return ""
    low, high = (end * shown_unit(unit).factor for end in accepted)
    if math.isinf(low):
        return f"{'at most' if closed else 'below'} {high:.4g}"
    if math.isinf(high):
        return f"{'at least' if closed else 'above'} {low:.4g}"
    return f"{low:.4g} to {high:.4g}"
