"""From a movie to a cell: its metaphase along the spindle axis, its plate and its anaphase."""

from itertools import compress

import attrs
import numpy as np

from kinetochore_abm.analysis.mitosis.anaphase import find_anaphase
from kinetochore_abm.analysis.mitosis.anaphase_statistics import anaphase_notes
from kinetochore_abm.analysis.mitosis.metaphase_end import metaphase_frames
from kinetochore_abm.analysis.mitosis.plate import Plate, middle_of
from kinetochore_abm.analysis.mitosis.whole_movie import PairName, WholeMovie
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks, frames_between
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note, as_note
from kinetochore_abm.io.tracks.alignment import aligned_window
from kinetochore_abm.io.tracks.calibration.movies import Movie
from kinetochore_abm.io.tracks.calibration.resampling import resampled
from kinetochore_abm.io.tracks.cleaning.auto_pairs import paired
from kinetochore_abm.io.tracks.cleaning.axis import (
    SpindleAxis,
    at_true_distance,
    left_first,
    mean_direction,
    spindle_axis,
)
from kinetochore_abm.io.tracks.cleaning.faults import Places, flag_crossings, mended
from kinetochore_abm.io.tracks.cleaning.following import followed_anaphase
from kinetochore_abm.io.tracks.cleaning.plate import without_plate_motion
from kinetochore_abm.io.tracks.cleaning.poles import with_poles_apart
from kinetochore_abm.io.tracks.cleaning.window import present_pairs, without_anaphase
from kinetochore_abm.io.tracks.formats.layouts import EXPORT, KIT, TIDY, Layout
from kinetochore_abm.io.tracks.measured_cell import MeasuredCell
from kinetochore_abm.io.tracks.options import TrackOptions
from kinetochore_abm.io.tracks.wording import counted

_PLAUSIBLE_SEPARATION = (0.1, 6.0)  # µm


def measured_cell(
    movie: Movie, layout: Layout, options: TrackOptions, start: float | None, end: float | None
) -> MeasuredCell:
    """A movie's metaphase along the spindle axis, between `start` and `end` in s."""
    confidence: dict[str, float] = {}
    if options.auto_pairs:
        movie, confidence = paired(movie, resampled(movie, []) if options.resample else movie)
    if layout.name == EXPORT:
        return _simulated_cell(movie, layout, options, start, end)
    as_timed = movie
    if options.resample:
        movie = resampled(_mended(movie), movie.notes)
    movie = with_poles_apart(movie, named_by_user=bool(options.pairs))
    whole = movie if options.resample else _mended(movie)
    notes, metaphase = movie.notes, metaphase_frames(movie.distance, movie.interval)
    zero = 0.0
    if options.align:
        anaphase, _ = followed_anaphase(whole, metaphase.cell, mean_direction(whole.points))
        zero, start, end = aligned_window(anaphase, movie.time, start, end, notes)
    points = without_anaphase(movie, metaphase, end)
    time = movie.time[: points.shape[1]]
    if start is not None and time.size < movie.time.size and start > time[-1]:
        raise InputError(
            f"{argument('start')} lies in anaphase, which follows {time[-1] - zero:g} s. To "
            f"analyse that, give {argument('end')} too."
        )
    frames = frames_between(time, start, end)
    keep = present_pairs(points[:, frames], movie, layout, options.min_presence)
    places = Places(list(compress(movie.pair_names, keep)), time[frames])
    points = points[keep, frames]
    if options.resample:
        _note_faults(as_timed, places, notes)
    else:
        points = mended(points, places, notes)
    axis = _axis(points, places.pairs, layout, options, notes)
    plate = _plate(axis, points, whole, frames, zero)
    tracks = _finished(plate.tracks, places, options, notes)
    flag_crossings(tracks, places, notes)
    _doubt_separation(tracks, notes)
    anaphase, names = followed_anaphase(whole, metaphase.cell, axis.rightward)
    if metaphase.cell < movie.time.size:
        notes += anaphase_notes(anaphase, movie.pair_names)
    everything = _axis(whole.points, movie.pair_names, layout, options, []).along(whole.points)
    uncut = left_first(SisterTracks(everything, movie.interval, movie.time[0] - zero))
    sure = {name: confidence[name] for name in places.pairs if name in confidence}
    found = WholeMovie(names, tuple(np.flatnonzero(keep).tolist()), plate, anaphase, zero)
    return _cell(movie, tracks, uncut, found, sure)


def _simulated_cell(
    movie: Movie, layout: Layout, options: TrackOptions, start: float | None, end: float | None
) -> MeasuredCell:
    """A simulation of lone pairs has its axis, its sides and no tracker, and is not cut."""
    if options.resample:
        movie = resampled(movie, movie.notes)
    uncut = SisterTracks(movie.points[..., 0], movie.interval, movie.time[0])
    anaphase, zero = find_anaphase(uncut), 0.0
    if options.align:
        zero, start, end = aligned_window(anaphase, movie.time, start, end, movie.notes)
    frames = frames_between(movie.time, start, end)
    keep = present_pairs(movie.points[:, frames], movie, layout, options.min_presence)
    places = Places(list(compress(movie.pair_names, keep)), movie.time[frames])
    plate = Plate(SisterTracks(uncut.position[keep, frames], uncut.interval, places.time[0] - zero))
    tracks = _finished(plate.tracks, places, options, movie.notes)
    if anaphase:
        movie.notes.extend(anaphase_notes(anaphase, movie.pair_names))
    names = tuple(map(PairName, movie.pair_names))
    found = WholeMovie(names, tuple(np.flatnonzero(keep).tolist()), plate, anaphase, zero)
    return _cell(movie, tracks, attrs.evolve(uncut, start=uncut.start - zero), found, {})


def _cell(
    movie: Movie,
    tracks: SisterTracks,
    uncut: SisterTracks,
    found: WholeMovie,
    sure: dict[str, float],
) -> MeasuredCell:
    is_cut = tracks.time[-1] < uncut.time[-1] - tracks.interval / 2
    end = float(tracks.time[-1]) if is_cut else None
    notes = tuple(map(as_note, movie.notes))
    return MeasuredCell(movie.cell, None, tracks, uncut, end, notes, found, sure)


def _mended(movie: Movie) -> Movie:
    """Faults are noted later, once it is known which pairs and times are kept."""
    everywhere = Places(movie.pair_names, movie.time)
    return attrs.evolve(movie, points=mended(movie.points, everywhere, []))


def _note_faults(movie: Movie, kept: Places, notes: list[str]) -> None:
    """Say what was mended before resampling, in the pairs and times that are kept."""
    pairs = [movie.pair_names.index(name) for name in kept.pairs]
    inside = (movie.time >= kept.time[0]) & (movie.time < kept.time[-1] + movie.interval)
    mended(movie.points[pairs][:, inside], Places(kept.pairs, movie.time[inside]), notes)


def _axis(
    points: Floats, names: list[str], layout: Layout, options: TrackOptions, notes: list[str]
) -> SpindleAxis:
    if points.shape[-1] > 1:
        trust_first = layout.name in (KIT, TIDY) and options.axis == "auto"
        return spindle_axis(points, trust_first, names, notes)
    if layout.name in (KIT, TIDY):
        return SpindleAxis(np.zeros(1))
    notes.append("Axis: the one coordinate that was read. Zero is the mean position.")
    return SpindleAxis(np.nanmean(points.mean(axis=2), keepdims=True).ravel())


def _plate(axis: SpindleAxis, points: Floats, whole: Movie, frames: slice, zero: float) -> Plate:
    """The kept points in the spindle's frame. Every pair of the `whole` movie shows its middle."""
    as_tracked = SisterTracks(axis.along(points), whole.interval, whole.time[frames][0] - zero)
    poles = None if whole.poles is None else whole.poles[frames]
    ends = None
    if poles is not None:
        on_axis = at_true_distance(axis.along(poles), poles)[None]
        ends = left_first(SisterTracks(on_axis, whole.interval)).position[0]
    if points.shape[-1] == 1:
        return Plate(left_first(as_tracked), poles=ends)
    lateral = axis.across(points)
    lateral[as_tracked.is_swapped] = lateral[as_tracked.is_swapped][:, :, ::-1]
    if poles is None:
        middle = middle_of(axis.across(whole.points[:, frames]))
    else:
        middle = axis.across(poles).mean(axis=1)
    return Plate(left_first(as_tracked), lateral, ends, middle)


def _finished(
    tracks: SisterTracks, places: Places, options: TrackOptions, notes: list[str]
) -> SisterTracks:
    if options.subtract_plate:
        tracks = without_plate_motion(tracks, notes)
        notes[:] = [note for note in notes if as_note(note).flag != "stage_jump"]
    first, last = places.time[[0, -1]]
    notes.append(
        f"Kept {counted(tracks.pairs, 'pair')} from {first:g} s to {last:g} s: "
        f"{counted(tracks.frames, 'frame')}, {np.isnan(tracks.position).mean():.0%} of them gaps."
    )
    return tracks


def _doubt_separation(tracks: SisterTracks, notes: list[str]) -> None:
    separation = np.nanmedian(tracks.separation)
    if not _PLAUSIBLE_SEPARATION[0] < separation < _PLAUSIBLE_SEPARATION[1]:
        doubt = (
            f"sisters {separation:.3g} µm apart are unlike any in metaphase. Check the unit, "
            "the pairing and the axis."
        )
        notes.append(Note(doubt, "warning", flag="odd_separation"))
