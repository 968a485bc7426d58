"""From positions in the image to positions along the spindle axis, the left sister first."""

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.wording import listed, option

# Sisters tilt a little, so their mean direction is never quite the true axis.
_ALIGNED_DEGREES = 15.0
# With fewer pairs, their own swivelling would pass for a turning spindle.
PAIRS_TO_FOLLOW_TURNING = 5
_TURNING_DEGREES = 10.0
# Below this mean cosine with the axis, which is 28°, the pairs do not share one.
_LEAST_ALIGNMENT = 0.88
# A pair that mostly points further off the axis than this is not bi-oriented, or no pair.
_ASKEW_DEGREES = 45.0


@attrs.frozen(eq=False)
class SpindleAxis:
    """A point on it, and its `direction` in each frame unless that is the first coordinate."""

    origin: Floats
    direction: Floats | None = None

    @property
    def rightward(self) -> Floats:
        """Its direction in the last frame."""
        first = np.eye(self.origin.size)[0]
        return np.asarray(first if self.direction is None else self.direction[-1])

    def along(self, points: Floats) -> Floats:
        """The positions along it of points (..., frame, side, coordinate)."""
        if self.direction is None:
            return np.asarray(points[..., 0] - self.origin[0])
        return np.asarray(np.einsum("...fsc,fc->...fs", points - self.origin, self.direction))

    def across(self, points: Floats) -> Floats:
        """Their other coordinates, after the least turn that makes this axis the first."""
        offset = points - self.origin
        if self.direction is None:
            return offset[..., 1:]
        tilt = self.direction[:, None, 1:] / (1 + self.direction[:, None, :1])
        return np.asarray(
            offset[..., 1:] - tilt * (self.along(points)[..., None] + offset[..., :1])
        )


def spindle_axis(
    points: Floats, trust_first: bool, names: list[str], notes: list[str]
) -> SpindleAxis:
    """The axis that the sisters point along, of (pair, frame, sister, coordinate).

    With `trust_first` the first coordinate is kept as it is, if the sisters point within 15° of it.
    Otherwise the axis is the mean direction from sister to sister, with zero at the mean position.
    With five pairs or more, an axis that turns by over 10° is followed.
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
        return SpindleAxis(np.zeros(points.shape[-1]))
    note = f"Axis: ({', '.join(f'{x + 0:.2f}' for x in mean_axis)}), from the sisters' directions"
    note += f", which are {tilt:.0f}° off the first coordinate" if trust_first else ""
    axis = np.broadcast_to(mean_axis, (points.shape[1], mean_axis.size))
    if np.unique(pair).size >= PAIRS_TO_FOLLOW_TURNING and np.unique(frame).size > 10:
        turning = _turning_axis(outer, frame, points.shape[1], mean_axis)
        if (turn := _degrees(turning[frame.min()] @ turning[frame.max()])) > _TURNING_DEGREES:
            axis, note = turning, f"{note}; it turns by {turn:.0f}°, and is followed"
    notes.append(f"{note}. Zero is the mean position.")
    _doubt_directions(np.abs(np.sum(direction * axis[frame], axis=-1)), pair, names, notes)
    return SpindleAxis(np.nanmean(points.mean(axis=2), axis=(0, 1)), axis)


def mean_direction(points: Floats) -> Floats:
    """The direction in which the sisters lie furthest apart."""
    link = np.nan_to_num(points[:, :, 1] - points[:, :, 0]).reshape(-1, points.shape[-1])
    return principal_direction(link.T @ link)


def at_true_distance(position: Floats, points: Floats) -> Floats:
    """Two `points`' positions on an axis (..., side), moved to the distance that they have."""
    distance = np.linalg.norm(points[..., 1, :] - points[..., 0, :], axis=-1)
    apart = position[..., 1] - position[..., 0]
    lacking = np.nan_to_num(np.copysign(distance, apart) - apart)
    return np.asarray(position + lacking[..., None] * [-0.5, 0.5])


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
