"""Mistakes of a tracker's linking: sisters that swap, and jumps that no kinetochore makes.

Points are (pair, frame, sister, coordinate) in µm, with NaN in gaps. Frames may be uneven.
"""

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats, median_over, zero_gaps
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.results.notes import Level, Note
from kinetochore_abm.io.tracks.wording import listed, option

# A jump is a step of over this many µm, and over this many median steps.
_LEAST_JUMP, _JUMP_STEPS = 0.8, 8.0
_LONGEST_STRAY = 3  # frames
_PAIRS_TO_SEE_THE_STAGE = 3
_FRAMES_CROSSED = 3
_LONGEST_UNSEEN = 60.0  # s


@attrs.frozen
class Places:
    """The names of the pairs and the times of the frames, by which a note says where a fault is."""

    pairs: list[str]
    time: Floats

    def note(
        self, text: str, faults: list[tuple[int, int]], level: Level, flag: str, advice: str = ""
    ) -> list[Note]:
        """A note that lists each (pair, frame); none if there is no fault."""
        where = listed(f"pair {self.pairs[p]} at {self.time[f]:g} s" for p, f in faults)
        return [Note(f"{text}: {where}. {advice}".strip(), level, flag=flag)] if faults else []


def mended(points: Floats, places: Places, notes: list[str]) -> Floats:
    """A copy with swaps undone and stray spots left out. Jumps that last are flagged."""
    points = points.copy()
    if points.shape[1] > 2:
        _undo_swaps(points, places, notes)
        _drop_strays(points, places, notes)
    return points


def until_astray(tracks: SisterTracks, metaphase: int) -> Floats:
    """The positions, each only up to where the tracker may have taken another spot in anaphase.

    That is a minute out of sight, or a jump that is also longer than the sisters' distance in
    `metaphase`, which is a number of frames. A recoil is shorter.
    """
    position, time = tracks.position.copy(), tracks.time
    steps = np.diff(position, axis=1)
    if tracks.pairs >= _PAIRS_TO_SEE_THE_STAGE:
        shared = zero_gaps(median_over(steps.mean(axis=2), axis=0)[0])
    else:
        shared = np.zeros(tracks.frames - 1)
    stage = np.cumsum(np.append(0.0, shared))
    usual = median_over(np.abs(steps).ravel(), axis=0)[0]
    level = median_over(tracks.separation[:, :metaphase].ravel(), axis=0)[0]
    limit = np.nanmax([_LEAST_JUMP, _JUMP_STEPS * usual, level])
    for pair, side in np.ndindex(tracks.pairs, 2):
        frames = np.flatnonzero(~np.isnan(position[pair, :, side]))
        jumps = np.abs(np.diff(position[pair, frames, side] - stage[frames]))
        unseen = np.diff(time[frames]) - tracks.interval
        is_astray = (jumps > limit * _leeway(time[frames])) | (unseen > _LONGEST_UNSEEN)
        if (astray := frames[1:][is_astray & (frames[1:] >= metaphase)]).size:
            position[pair, astray[0] :, side] = np.nan
    return position


def flag_crossings(tracks: SisterTracks, places: Places, notes: list[str]) -> None:
    """Warn of sisters that stay well on each other's side, which may be real or a slow swap."""
    separation = tracks.separation
    crossed = separation < -0.25 * median_over(np.abs(separation), axis=1)
    pairs = np.flatnonzero(crossed.sum(axis=1) >= _FRAMES_CROSSED)
    notes += places.note(
        "sisters change sides, and their separation counts as negative",
        [(int(pair), _first_change(crossed[pair], separation[pair])) for pair in pairs],
        "warning",
        "crossing",
        "Check whether the tracker swapped them.",
    )


def flag_sudden_partings(
    distance: Floats, cuts: dict[int, int], places: Places, notes: list[str]
) -> None:
    """Warn of each pair that, from the frame at which it is cut, parts in one leap and stops."""
    leaps = []
    for pair, cut in cuts.items():
        steps = np.diff(distance[pair])
        frames = np.flatnonzero(np.isfinite(steps))
        later = frames[frames >= cut - 1]
        first = later[steps[later] > _LEAST_JUMP][:1]
        if first.size and first[0] < later[-1]:
            next_steps = np.abs(steps[later[later > first[0]][:5]])
            if steps[first[0]] > _JUMP_STEPS * np.median(next_steps):
                leaps.append((pair, int(first[0]) + 1))
    advice = "What follows is dropped as anaphase, but the tracker may have taken another spot."
    notes += places.note("sisters jump apart", leaps, "warning", "jump", advice)


def _first_change(crossed: np.ndarray, separation: Floats) -> int:
    frames = np.flatnonzero(np.isfinite(separation))
    return int(frames[np.argmax(crossed[frames] != crossed[frames[0]])])


def _undo_swaps(points: Floats, places: Places, notes: list[str]) -> None:
    """Exchange the sisters wherever the line between them reverses at a stroke.

    That line then changes by more than the sisters' distance in metaphase, and by more than six
    usual steps. With the sisters exchanged, it changes by under a third as much.
    """
    swaps = []
    for index, pair in enumerate(points):
        frames, link = _links(pair)
        if frames.size < 5:
            continue
        as_tracked, exchanged = _length(link[1:] - link[:-1]), _length(link[1:] + link[:-1])
        # Sisters that really cross pass through small steps, or do so unseen in a long gap.
        usual = np.median(np.minimum(as_tracked, exchanged)) * _leeway(places.time[frames])
        # The lower quartile is metaphase's distance, even in a movie that is mostly anaphase.
        sudden = as_tracked > np.maximum(np.quantile(_length(link), 0.25), 6 * usual)
        for step in np.flatnonzero(sudden & (exchanged < as_tracked / 3)):
            last, first = frames[step : step + 2]
            pair[first:] = pair[first:, ::-1].copy()
            pair[last + 1 : first] = np.nan  # a lone spot here may be either sister
            swaps.append((index, int(first)))
    notes += places.note("Exchanged sisters that the tracker had swapped", swaps, "info", "swap")


def _links(pair: Floats) -> tuple[np.ndarray, Floats]:
    """The frames that show the line from one sister to the other, and that line."""
    seen = np.asarray(np.isfinite(pair).all(axis=2))
    frames = np.flatnonzero(seen.all(axis=1))
    if 2 * frames.size >= seen.sum(axis=0).min():
        return frames, pair[frames, 1] - pair[frames, 0]
    # Sisters that were marked at times of their own are joined where one follows the other.
    frames, side = np.nonzero(seen)
    turns = np.flatnonzero(np.diff(side))
    link = (np.diff(pair[frames, side], axis=0) * np.diff(side)[:, None])[turns]
    # Across a swap, that joins a kinetochore to itself.
    apart = _length(link) > np.median(_length(link)) / 2
    frames, first = np.unique(frames[turns[apart]], return_index=True)
    return frames, link[apart][first]


def _leeway(time: Floats) -> Floats:
    """How much further than usual a spot may move in each step: out of sight, it wanders."""
    waits = np.diff(time)
    return np.sqrt(np.maximum(waits / np.median(waits), 1)) if waits.size else waits


def _drop_strays(points: Floats, places: Places, notes: list[str]) -> None:
    """Leave a gap where a spot jumps and returns within three frames, and warn of jumps that last.

    From three pairs on, their median step is the stage's, and is taken out first.
    """
    tracks = points.swapaxes(1, 2).reshape(-1, *points.shape[1::2])
    own_steps = [np.diff(track[np.isfinite(track).all(axis=1)], axis=0) for track in tracks]
    if not (lengths := _length(np.concatenate(own_steps))).size:
        return
    steps = np.diff(tracks, axis=1)
    shared = np.zeros(steps.shape[1:])
    if len(points) >= _PAIRS_TO_SEE_THE_STAGE:
        enough = np.isfinite(steps).sum(axis=0) >= 2 * _PAIRS_TO_SEE_THE_STAGE
        shared = np.where(enough, zero_gaps(median_over(steps, axis=0)[0]), 0.0)
    limit = max(_LEAST_JUMP, _JUMP_STEPS * float(np.median(lengths)))
    stage = np.cumsum(np.vstack([np.zeros_like(shared[:1]), shared]), axis=0)
    strays, jumps = set(), set()
    for pair, side in np.ndindex(len(points), 2):
        track = points[pair, :, side]
        brief, lasting = _jumps(track - stage, places.time, limit)
        for frames in brief:
            track[frames] = np.nan
            strays.add((pair, int(frames[0])))
        jumps |= {(pair, frame) for frame in lasting}
    text = "Left gaps where a spot jumps off its track for a moment"
    notes += places.note(text, sorted(strays), "info", "stray_spot")
    text = f"a kinetochore jumps by over {limit:.2g} µm and stays"
    advice = "The tracker may have followed another spot from there."
    notes += places.note(text, sorted(jumps), "warning", "jump", advice)
    if (shifts := np.flatnonzero(_length(shared) > limit)).size:
        times = listed(f"{time:g} s" for time in places.time[shifts + 1])
        text = f"all pairs jump together at {times}. {option('subtract_plate', True)} removes that."
        notes.append(Note(text, "warning", flag="stage_jump"))


def _jumps(track: Floats, time: Floats, limit: float) -> tuple[list[np.ndarray], list[int]]:
    """The frames of each brief excursion from a track, and the frame of each jump that lasts."""
    frames = np.flatnonzero(np.isfinite(track).all(axis=1))
    seen = track[frames]
    jumps = np.flatnonzero(_length(np.diff(seen, axis=0)) > limit * _leeway(time[frames])) + 1
    brief, lasting, done = [], [], 0
    for first in jumps:
        if first <= done:
            continue
        ahead = _length(seen[first : first + _LONGEST_STRAY + 1] - seen[first - 1])
        if (back := np.flatnonzero(ahead < min(limit, ahead[0] / 2))).size:
            done = first + back[0]
            brief.append(frames[first:done])
        elif frames.size > 2 * _LONGEST_STRAY and first in (1, frames.size - 1):
            brief.append(frames[:1] if first == 1 else frames[-1:])
        else:
            lasting.append(int(frames[first]))
    return brief, lasting


def _length(vectors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=-1))
