"""A cell's statistics of anaphase, and the notes on those that its tracks cannot give."""

import math

import numpy as np
from scipy import special

from kinetochore_abm.analysis.intervals import mean_estimate
from kinetochore_abm.analysis.mitosis.anaphase import POLEWARD, Anaphase
from kinetochore_abm.analysis.mitosis.laziness import FEWEST_KINETOCHORES
from kinetochore_abm.analysis.mitosis.plate import NO_POLES
from kinetochore_abm.analysis.mitosis.speeds import approach_speed, minute_speed
from kinetochore_abm.analysis.series import Floats, mean_over, robust_sd
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.results.notes import Note

_NAMES = ("anaphase_onset", "anaphase_asynchrony", "anaphase_speed", "laggards")
_OF_POLES = ("anaphase_a_speed", "anaphase_b_speed")
_NO_ANAPHASE = "no anaphase was seen"
_LOST = "half of the pairs or more were lost as they parted"
_BRIEF = "too little of anaphase was seen"
_PAIRS_TO_TRIM, _OUTLIER = 20, 3.0
# If a larger share of the pairs has yet to part, the onsets that are known scatter too little.
_MOST_TOGETHER = 0.1
# A laggard takes this many seconds to fall behind.
TIME_TO_LAG = 90.0


def anaphase_statistics(anaphase: Anaphase | None) -> dict[str, Estimate]:
    """With intervals from the scatter between pairs."""
    if anaphase is None:
        return {name: STATISTICS[name].missing(_NO_ANAPHASE) for name in (*_NAMES, *_OF_POLES)}
    found = {
        "anaphase_onset": _onset(anaphase),
        "anaphase_asynchrony": _asynchrony(anaphase),
        "anaphase_speed": _mean_speed(anaphase, anaphase.speed),
        "laggards": _laggards(anaphase),
    }
    if anaphase.poles is None:
        found |= {name: STATISTICS[name].missing(NO_POLES) for name in _OF_POLES}
    else:
        time, onsets = anaphase.tracks.time, anaphase.pair_onset
        poles = np.broadcast_to(anaphase.poles * POLEWARD, anaphase.tracks.position.shape)
        to_pole = poles - anaphase.tracks.position * POLEWARD
        found["anaphase_a_speed"] = _mean_speed(anaphase, approach_speed(time, to_pole, onsets))
        leaving = _mean_speed(anaphase, minute_speed(time, poles, onsets))
        reason = leaving.reason if leaving.value is None else "one spindle gives no interval"
        found["anaphase_b_speed"] = Estimate(leaving.value, "um/s", reason=reason)
    return found


def anaphase_notes(anaphase: Anaphase | None, names: list[str]) -> list[Note]:
    """What was found and what could not be, once metaphase has ended. `names` are the pairs'."""
    if anaphase is None:
        text = "Anaphase is not measured, since most pairs are not seen to part."
        return [Note(text, flag="anaphase_brief")]
    parted, followed = np.isfinite(anaphase.pair_onset).sum(), anaphase.followed.sum()
    text = (
        f"Anaphase begins at {anaphase.onset:.0f} s: {parted} of {followed} pairs are seen to part."
    )
    notes = [Note(text)]
    if anaphase.is_lost:
        notes.append(Note(f"Only the onset is measured, since {_LOST}.", flag="anaphase_lost"))
    else:
        found = anaphase_statistics(anaphase)
        if lacking := [name for name in _NAMES if found[name].reason == _BRIEF]:
            notes.append(
                Note(f"Not measured, since {_BRIEF}: {', '.join(lacking)}.", flag="anaphase_brief")
            )
        sides = ("left", "right")
        lagging = [
            f"pair {names[pair]}, {sides[side]}" for pair, side in np.argwhere(anaphase.lags)
        ]
        if lagging:
            notes.append(Note(f"Laggards: {'; '.join(lagging)}.", flag="laggard"))
    return notes


def _usual_onsets(anaphase: Anaphase) -> Floats:
    """Without laggards and, from 20 pairs on, those over three robust SDs from the median."""
    onsets = anaphase.pair_onset[np.isfinite(anaphase.pair_onset) & ~anaphase.lags.any(axis=1)]
    if onsets.size < _PAIRS_TO_TRIM:
        return onsets
    # Onsets that fall on frames may be mostly equal.
    limit = _OUTLIER * max(robust_sd(onsets).item(), anaphase.tracks.interval)
    return np.asarray(onsets[np.abs(onsets - np.median(onsets)) <= limit])


def _onset(anaphase: Anaphase) -> Estimate:
    onsets = _usual_onsets(anaphase)
    if onsets.size < 2:
        return Estimate(anaphase.onset, "s", reason="one pair gives no interval")
    error = math.sqrt(math.pi / 2 * onsets.var(ddof=1) / onsets.size)  # of a median
    half = float(special.stdtrit(onsets.size - 1, 0.975)) * error
    return Estimate(anaphase.onset, "s", anaphase.onset - half, anaphase.onset + half)


def _asynchrony(anaphase: Anaphase) -> Estimate:
    """The SD of the usual onsets, with the chi-squared interval.

    Breathing blurs each onset by the separation's SD over the speed of parting, which is 2 s in a
    human cell and 10 s in PtK1. That inflates an asynchrony that is no larger.
    """
    onsets = _usual_onsets(anaphase)
    if anaphase.is_lost:
        return Estimate.missing("s", _LOST)
    if np.isinf(anaphase.pair_onset).sum() > _MOST_TOGETHER * anaphase.followed.sum():
        return Estimate.missing("s", _BRIEF)
    if onsets.size < 2:
        return Estimate.missing("s", "needs two pairs")
    sd, freedom = float(onsets.std(ddof=1)), onsets.size - 1
    low, high = sd * np.sqrt(freedom / special.chdtri(freedom, [0.025, 0.975]))
    return Estimate(sd, "s", float(low), float(high))


def _mean_speed(anaphase: Anaphase, speed: Floats) -> Estimate:
    """Over the kinetochores that do not lag.

    Half of the pairs that part must have a speed. Fewer would be only the first to part.
    """
    if anaphase.is_lost:
        return Estimate.missing("um/s", _LOST)
    of_pairs = mean_over(np.where(anaphase.lags, np.nan, speed), axis=1)
    if 2 * np.sum(~np.isnan(of_pairs)) < np.isfinite(anaphase.pair_onset).sum():
        return Estimate.missing("um/s", _BRIEF)
    return mean_estimate(of_pairs[:, :, None], "um/s")


def _laggards(anaphase: Anaphase) -> Estimate:
    if anaphase.followed.sum() < FEWEST_KINETOCHORES:
        return Estimate.missing("1", "needs three pairs")
    if anaphase.is_lost:
        return Estimate.missing("1", _LOST)
    if anaphase.watched < TIME_TO_LAG and not anaphase.lags.any():
        return Estimate.missing("1", _BRIEF)
    return Estimate(int(anaphase.lags.sum()), "1")
