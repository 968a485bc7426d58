"""How chromosomes are attached, and how fast wrong attachments are corrected."""

import math

import numpy as np
from scipy import special

from kinetochore_abm.analysis.intervals import share_estimate
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.attachment_kinds import AMPHITELIC, ATTACHMENTS
from kinetochore_abm.core.results.estimate import Estimate

_MOST_TURNOVER = 0.7  # Near 1, a frame says nothing of the next.


def attachment_statistics(attachment: Floats, interval: float) -> dict[str, Estimate]:
    """From the number of each pair's kind, (pair, time), with a frame every `interval` seconds.

    The rates are those of a chain of two states, amphitelic and not (Ha et al. 2024). If the shares
    p and q of the two states change from one frame to the next, they are p and q times
    −ln(1 − p − q) / (p + q) / interval. That allows for changes which are undone between frames.
    Where some errors last longer than others, the rates are an average.
    """
    is_seen = ~np.isnan(attachment)
    pairs = int(is_seen.any(axis=1).sum())
    found = {}
    for number, kind in enumerate(ATTACHMENTS):
        is_so = np.where(is_seen, attachment == number, np.nan)
        found[f"{kind}_share"] = share_estimate(is_so[:, :, None], pairs, is_time=True)
    both = is_seen[:, :-1] & is_seen[:, 1:]
    was_right = attachment[:, :-1][both] == AMPHITELIC
    is_right = attachment[:, 1:][both] == AMPHITELIC
    changes = {"correction_rate": is_right[~was_right], "error_rate": ~is_right[was_right]}
    turnover = sum(float(x.mean()) for x in changes.values() if x.size)
    for name, changed in changes.items():
        found[name] = _rate(int(changed.sum()), changed.size, turnover, interval)
    return found


def _rate(events: int, frames: int, turnover: float, interval: float) -> Estimate:
    """With Garwood's interval for a number of events."""
    if not frames:
        return Estimate.missing("1/s", "no chromosome was in a state to begin from")
    if turnover > _MOST_TURNOVER:
        return Estimate.missing("1/s", "attachments change too often for this sample interval")
    per_event = (-math.log1p(-turnover) / turnover if turnover else 1.0) / (frames * interval)
    low = float(special.gammaincinv(events, 0.025)) if events else 0.0
    high = float(special.gammaincinv(events + 1, 0.975))
    return Estimate(events * per_event, "1/s", low * per_event, high * per_event)
