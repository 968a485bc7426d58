"""From a movie to a cell: cutting anaphase, dropping rare pairs and finding the axis."""

from itertools import compress

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks, frames_between
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Level, Note, as_note
from kinetochore_abm.io.tracks.calibration.movies import Movie
from kinetochore_abm.io.tracks.calibration.resampling import resampled
from kinetochore_abm.io.tracks.cleaning.anaphase import metaphase_frames
from kinetochore_abm.io.tracks.cleaning.auto_pairs import paired
from kinetochore_abm.io.tracks.cleaning.axis import along_axis, left_first
from kinetochore_abm.io.tracks.cleaning.faults import (
    Places,
    flag_crossings,
    flag_sudden_partings,
    mended,
)
from kinetochore_abm.io.tracks.cleaning.plate import without_plate_motion
from kinetochore_abm.io.tracks.cleaning.poles import without_poles
from kinetochore_abm.io.tracks.formats.layouts import EXPORT, KIT, Layout
from kinetochore_abm.io.tracks.measured_cell import MeasuredCell
from kinetochore_abm.io.tracks.options import TrackOptions
from kinetochore_abm.io.tracks.wording import counted, listed, option

# KiT pairs spots by itself, and its brief pairs are often not sisters.
_KIT_PRESENCE = 0.8
_PLAUSIBLE_SEPARATION = (0.1, 6.0)  # µm
_BRIEF_METAPHASE = 10  # frames


def measured_cell(
    movie: Movie, layout: Layout, options: TrackOptions, start: float | None, end: float | None
) -> MeasuredCell:
    """A movie's metaphase along the spindle axis, between `start` and `end` in s."""
    confidence: dict[str, float] = {}
    if options.auto_pairs:
        movie, confidence = paired(movie, resampled(movie, []) if options.resample else movie)
    # A simulation has its axis, its sides, no anaphase and no tracker, however its sisters move.
    simulated = layout.name == EXPORT
    as_timed = movie
    if options.resample:
        # Faults are noted below, once it is known which pairs and times are kept.
        everywhere = Places(movie.pair_names, movie.time)
        points = movie.points if simulated else mended(movie.points, everywhere, [])
        movie = resampled(attrs.evolve(movie, points=points), movie.notes)
    if not simulated:
        movie = without_poles(movie, named_by_user=bool(options.pairs))
    notes, points, time = movie.notes, movie.points, movie.time
    whole = Places(movie.pair_names, time)
    if not simulated:
        points = _without_anaphase(movie, time, end)
        if start is not None and points.shape[1] < time.size and start > time[points.shape[1] - 1]:
            raise InputError(
                f"{argument('start')} lies in anaphase, which follows "
                f"{time[points.shape[1] - 1]:g} s. To analyse that, give {argument('end')} too."
            )
    frames = frames_between(time[: points.shape[1]], start, end)
    cut = float(time[frames][-1]) if time[frames][-1] < time[-1] else None
    points, time = points[:, frames], time[frames]
    keep = _present_pairs(points, movie, layout, options.min_presence)
    places = Places(list(compress(movie.pair_names, keep)), time)
    if options.resample and not simulated:
        _note_faults(as_timed, places, notes)
    tracks = _on_axis(points[keep], places, movie.interval, layout, options, notes)
    if options.subtract_plate:
        tracks = without_plate_motion(tracks, notes)
        notes = [note for note in notes if as_note(note).flag != "stage_jump"]
    notes.append(
        f"Kept {counted(tracks.pairs, 'pair')} from {time[0]:g} s to {time[-1]:g} s: "
        f"{counted(tracks.frames, 'frame')}, {np.isnan(tracks.position).mean():.0%} of them gaps."
    )
    if not simulated:
        flag_crossings(tracks, places, notes)
        separation = np.nanmedian(tracks.separation)
        if not _PLAUSIBLE_SEPARATION[0] < separation < _PLAUSIBLE_SEPARATION[1]:
            doubt = (
                f"sisters {separation:.3g} µm apart are unlike any in metaphase. Check the unit, "
                "the pairing and the axis."
            )
            notes.append(Note(doubt, "warning", flag="odd_separation"))
    uncut = _on_axis(movie.points, whole, movie.interval, layout, options, [])
    kept = {name: confidence[name] for name in places.pairs if name in confidence}
    return MeasuredCell(movie.cell, None, tracks, uncut, cut, tuple(map(as_note, notes)), kept)


def _note_faults(movie: Movie, kept: Places, notes: list[str]) -> None:
    """Say what was mended before resampling, in the pairs and times that are kept."""
    pairs = [movie.pair_names.index(name) for name in kept.pairs]
    inside = (movie.time >= kept.time[0]) & (movie.time < kept.time[-1] + movie.interval)
    mended(movie.points[pairs][:, inside], Places(kept.pairs, movie.time[inside]), notes)


def _on_axis(
    points: Floats,
    places: Places,
    interval: float,
    layout: Layout,
    options: TrackOptions,
    notes: list[str],
) -> SisterTracks:
    """The points, mended, along the spindle axis and with the left sister first."""
    if layout.name == EXPORT:
        return SisterTracks(points[..., 0], interval, places.time[0])
    if not options.resample:  # A resampled movie is mended already.
        points = mended(points, places, notes)
    if points.shape[-1] > 1:
        trust_first = layout.name == KIT and options.axis == "auto"
        position = along_axis(points, trust_first, places.pairs, notes)
    elif layout.name == KIT:
        position = points[..., 0]
    else:
        position = points[..., 0] - np.nanmean(points.mean(axis=2))
        notes.append("Axis: the one coordinate that was read. Zero is the mean position.")
    return left_first(SisterTracks(position, interval, places.time[0]))


def _without_anaphase(movie: Movie, time: Floats, until: float | None) -> Floats:
    distance = np.linalg.norm(movie.points[:, :, 1] - movie.points[:, :, 0], axis=-1)
    cell, pairs, stretch = metaphase_frames(distance, movie.interval)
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
    flag_sudden_partings(distance, cuts, Places(movie.pair_names, time), notes)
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


def _present_pairs(points: Floats, movie: Movie, layout: Layout, least: float | None) -> np.ndarray:
    """Which pairs have both sisters in enough of the frames."""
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
