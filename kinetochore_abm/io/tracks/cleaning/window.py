"""Which frames and pairs of a movie are kept: those of metaphase, and those seen often enough."""

from itertools import compress

import numpy as np

from kinetochore_abm.analysis.mitosis.metaphase_end import Metaphase
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Level, Note
from kinetochore_abm.io.tracks.calibration.movies import Movie
from kinetochore_abm.io.tracks.cleaning.faults import Places, flag_sudden_partings
from kinetochore_abm.io.tracks.formats.layouts import KIT, Layout
from kinetochore_abm.io.tracks.wording import counted, listed, option

# KiT pairs spots by itself, and its brief pairs are often not sisters.
_KIT_PRESENCE = 0.8
_BRIEF_METAPHASE = 10  # frames


def without_anaphase(movie: Movie, metaphase: Metaphase, until: float | None) -> Floats:
    """The points of metaphase, or all of them if the user keeps the frames `until` some time."""
    (cell, pairs, stretch), time = metaphase, movie.time
    notes, last = movie.notes, time[max(cell - 1, 0)]
    if stretch:
        text = (
            f"Kept a stretch: after {time[max(stretch.frames - 1, 0)]:g} s the sisters move apart "
            f"from {stretch.level:.2f} µm, but not as in anaphase. {argument('start')} or "
            f"{argument('end')} keeps one side of it."
        )
        notes.append(Note(text, flag="stretch"))
    if until is not None:
        if cell < time.size and until > time[cell]:
            doubt = f"the sisters begin to part after {last:g} s, and {argument('end')} keeps"
            notes.append(Note(f"{doubt} frames after that.", "warning", flag="anaphase_kept"))
        return movie.points
    if cell == 0:
        raise InputError(
            "the sisters part from the first frames on, so the movie holds no metaphase. To "
            f"analyse its anaphase, give {argument('end')}."
        )
    if cell < time.size:
        text = (
            f"Dropped anaphase: the {counted(time.size - cell, 'frame')} after {last:g} s, when "
            f"the sisters begin to part for good. {argument('end')} overrides this."
        )
        notes.append(Note(text, flag="anaphase"))
        if cell < _BRIEF_METAPHASE:
            doubt = f"metaphase lasts only {counted(cell, 'frame')}, and anaphase may have begun."
            notes.append(Note(doubt, "warning", flag="brief_metaphase"))
    else:
        notes.append("Found no anaphase in the cell as a whole.")
    # With one or two pairs, a tracker's mistake in one can pass for the cell's anaphase.
    usual = cell if len(pairs) > 2 else time.size
    cuts = {index: frames for index, frames in enumerate(pairs) if frames < usual}
    flag_sudden_partings(movie.distance, cuts, Places(movie.pair_names, time), notes)
    points = movie.points[:, :cell].copy()
    early = []
    for index, frames in enumerate(pairs):
        if frames < cell:
            points[index, frames:] = np.nan
            early.append(f"{movie.pair_names[index]} after {time[max(frames - 1, 0)]:g} s")
    if early:
        text = f"Dropped anaphase in pairs that part on their own: {listed(early)}."
        notes.append(Note(text, _level(len(early), len(pairs)), flag="early_anaphase"))
    return points


def present_pairs(points: Floats, movie: Movie, layout: Layout, least: float | None) -> np.ndarray:
    """Which pairs have both sisters in the share `least` of the frames.

    By default that is 80 % in a KiT file, or half of the best pair's share if no pair reaches it.
    Other layouts keep all pairs.
    """
    presence = np.isfinite(points).all(axis=(2, 3)).mean(axis=1)
    if not presence.any():
        raise InputError(
            "no frame shows both sisters of a pair. Check the pairing and the times. If each "
            f"sister was marked at times of its own, give {option('resample')}."
        )
    if least is None:
        least = _KIT_PRESENCE if layout.name == KIT else 0.0
        if presence.max() < least:
            doubt = (
                f"no pair is in {least:.0%} of the frames, so those in {presence.max() / 2:.0%} "
                "are kept, which is half of what the best is in. Brief pairs are often not "
                f"sisters: check them, or give {argument('end')} or {option('min_presence')}."
            )
            movie.notes.append(Note(doubt, "warning", flag="presence_waived"))
            least = presence.max() / 2
    keep: np.ndarray = (presence >= least) & (presence > 0)
    if not keep.any():
        raise InputError(
            f"no pair is in {least:.0%} of the frames; the best is in {presence.max():.0%}. Lower "
            f"{option('min_presence')}."
        )
    if dropped := list(compress(movie.pair_names, ~keep)):
        rarely = f"in under {least:.0%} of the frames ({option('min_presence')})"
        why = rarely if least else "in no frame"
        count = counted(len(dropped), "pair")
        movie.notes.append(f"Dropped {count} with both sisters {why}: {listed(dropped)}.")
        if _level(len(dropped), keep.size) == "warning":
            doubt = f"only {keep.sum()} of {keep.size} pairs are kept, and may not be typical."
            movie.notes.append(Note(doubt, "warning", flag="most_pairs_dropped"))
    return keep


def _level(affected: int, pairs: int) -> Level:
    return "warning" if affected > pairs / 2 else "info"
