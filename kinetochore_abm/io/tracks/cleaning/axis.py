"""From positions in the image to positions along the spindle axis, the left sister first."""

import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.wording import listed, option

# Sisters tilt a little, so their mean direction is never quite the true axis.
_ALIGNED_DEGREES = 15.0
# With fewer pairs, their own swivelling would pass for a turning spindle.
_PAIRS_TO_FOLLOW_TURNING = 5
_TURNING_DEGREES = 10.0
# Below this mean cosine with the axis, the pairs do not share one.
_LEAST_ALIGNMENT = 0.88
# A pair that mostly points further off the axis than this is not bi-oriented, or no pair.
_ASKEW_DEGREES = 45.0


def along_axis(points: Floats, trust_first: bool, names: list[str], notes: list[str]) -> Floats:
    """Project (pair, frame, sister, coordinate) on the spindle axis, which the sisters point along.

    With `trust_first` the first coordinate is kept as it is, unless the sisters contradict it.
    """
    link = points[:, :, 1] - points[:, :, 0]
    length = np.linalg.norm(link, axis=-1)
    pair, frame = np.nonzero(length > 0)
    if pair.size == 0:
        raise InputError("the sisters are never apart, so they show no axis. Check the columns.")
    direction = link[pair, frame] / length[pair, frame, None]
    outer = direction[:, :, None] * direction[:, None, :]
    mean_axis = principal_direction(outer.mean(axis=0))
    tilt = _degrees(mean_axis[0])
    if trust_first and tilt <= _ALIGNED_DEGREES:
        notes.append(f"Axis: the first coordinate; the sisters point within {tilt:.0f}° of it.")
        _doubt_directions(np.abs(direction[:, 0]), pair, names, notes)
        return points[..., 0]
    note = f"Axis: ({', '.join(f'{x + 0:.2f}' for x in mean_axis)}), from the sisters' directions"
    note += f", which are {tilt:.0f}° off the first coordinate" if trust_first else ""
    axis = np.broadcast_to(mean_axis, (points.shape[1], mean_axis.size))
    if np.unique(pair).size >= _PAIRS_TO_FOLLOW_TURNING and np.unique(frame).size > 10:
        turning = _turning_axis(outer, frame, points.shape[1], mean_axis)
        if (turn := _degrees(turning[frame.min()] @ turning[frame.max()])) > _TURNING_DEGREES:
            axis, note = turning, f"{note}; it turns by {turn:.0f}°, and is followed"
    notes.append(f"{note}. Zero is the mean position.")
    _doubt_directions(np.abs(np.sum(direction * axis[frame], axis=-1)), pair, names, notes)
    middle = np.nanmean(points.mean(axis=2), axis=(0, 1))
    return np.asarray(np.einsum("pfsc,fc->pfs", points - middle, axis))


def left_first(tracks: SisterTracks) -> SisterTracks:
    """Order each pair's sisters by where they mostly are. They may still cross for a while."""
    swapped = tracks.is_swapped[:, None, None]
    position = np.where(swapped, tracks.position[..., ::-1], tracks.position)
    return SisterTracks(position, tracks.interval, tracks.start)


def _doubt_directions(cosine: Floats, pair: np.ndarray, names: list[str], notes: list[str]) -> None:
    """Warn if the pairs share no axis, or else of those that lie across it."""
    angles = {names[i]: _degrees(float(np.median(cosine[pair == i]))) for i in np.unique(pair)}
    worst = sorted(angles, key=angles.__getitem__, reverse=True)
    described = [f"pair {name} by {angles[name]:.0f}°" for name in worst]
    if cosine.mean() < _LEAST_ALIGNMENT:
        doubt = (
            f"the pairs point {_degrees(cosine.mean()):.0f}° off that axis on average "
            f"({listed(described)}), so their separations along it are too small. Check the "
            f"pairing, and give {option('cell_column')} if they come from several cells."
        )
        notes.append(Note(doubt, "warning", flag="no_common_axis"))
    elif askew := sum(angle > _ASKEW_DEGREES for angle in angles.values()):
        doubt = f"some pairs mostly lie across the axis: {listed(described[:askew])}."
        notes.append(Note(f"{doubt} Check that they are sisters.", "warning", flag="askew_pair"))


def principal_direction(tensor: Floats) -> Floats:
    """The direction that a mean of outer products favours, with its largest component positive."""
    vector: Floats = np.linalg.eigh(tensor)[1][:, -1]
    return vector if vector[np.abs(vector).argmax()] > 0 else -vector


def _turning_axis(outer: Floats, frame: np.ndarray, frames: int, mean_axis: Floats) -> Floats:
    """The axis in each frame, from a parabola in time: too stiff to follow an oscillation."""
    fit = np.polynomial.polynomial.polyfit(frame / frames, outer.reshape(frame.size, -1), 2)
    tensors = np.polynomial.polynomial.polyval(np.arange(frames) / frames, fit).T
    axes = np.linalg.eigh(tensors.reshape(frames, *outer.shape[1:]))[1][:, :, -1]
    return np.where((axes @ mean_axis)[:, None] < 0, -axes, axes)


def _degrees(cosine: float) -> float:
    return float(np.degrees(np.arccos(min(abs(cosine), 1.0))))
