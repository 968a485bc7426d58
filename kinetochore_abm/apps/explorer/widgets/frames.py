"""A picture as the columns that the browser draws: in minutes, µm, pN and µm/min."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.apps.explorer.measured import Measured
from kinetochore_abm.apps.explorer.picture import Picture
from kinetochore_abm.apps.explorer.setting import joined_until
from kinetochore_abm.core.results.shown_units import SPEED

Columns = dict[str, NDArray[Any]]

SIDES = ("left", "right")
SECONDS_PER_MINUTE = 60
# A spindle that travels further than this many times its own width is followed by the view.
_STILL_VIEW = 4
_MOST_MEASURED_FRAMES = 5000


def _by_side(values: Floats, prefix: str = "") -> Columns:
    """A lone kinetochore is the left one, and its sister is NaN."""
    padded = np.pad(values, ((0, 0), (0, 2 - values.shape[1])), constant_values=np.nan)
    return {f"{prefix}{side}": padded[:, n].copy() for n, side in enumerate(SIDES)}


def _track_columns(time: Floats, position: Floats) -> Columns:
    sides = _by_side(position)
    separation = sides["right"] - sides["left"]
    return {"time": time / SECONDS_PER_MINUTE, **sides, "separation": separation}


def measured_columns(measured: Measured | None, pair: int, span: float) -> Columns:
    """The first `span` seconds of a pair, with its first frame at time 0."""
    if measured is None:
        return _track_columns(np.empty(0), np.empty((0, 2)))
    time = measured.tracks.time - measured.tracks.start
    count = int(np.searchsorted(time, span, "right"))
    shown = slice(0, count, 1 + count // _MOST_MEASURED_FRAMES)
    return _track_columns(time[shown], measured.tracks.position[pair, shown])


def course_columns(picture: Picture | None) -> Columns:
    """The tracks, and the path through the force-velocity plane."""
    if picture is None:
        time, position, force, velocity = np.empty(0), *np.empty((3, 0, 2))
    else:
        time, position = picture.time, picture.position
        force, velocity = picture.force, picture.velocity
    return (
        _track_columns(time, position)
        | _by_side(force, "force_")
        | _by_side(velocity * SPEED.factor, "velocity_")
    )


def film_columns(picture: Picture) -> Columns:
    """What film.js needs beside the tracks. A tip's state is 1 if it grows, plus 2 if attached."""
    frames = len(picture.time)
    tips = picture.tip_position.reshape(frames, -1)
    centre = picture.position.mean(axis=1)
    # Detached tips may shrink all the way to the poles, and would leave the linkers too small.
    held = np.where(picture.tip_attached.reshape(frames, -1), tips, centre[:, None])
    offsets = np.hstack([held, picture.position]) - centre[:, None]
    reach = 1.1 * float(np.quantile(np.abs(offsets).max(axis=1), 0.95)) + 0.3
    if (travel := float(np.ptp(centre)) / 2) < _STILL_VIEW * reach:
        centre, reach = np.full(frames, centre.min() + travel), reach + travel
    pole = picture.scenario.for_replica(picture.replica).spindle.pole_distance
    return {
        "tips": tips,
        "states": (picture.tip_growing + 2 * picture.tip_attached).astype("u1").reshape(frames, -1),
        "is_joined": (picture.time < joined_until(picture.scenario)).astype("u1"),
        "view_centre": centre,
        "view_reach": np.full(frames, reach),
        "pole": np.full(frames, pole or np.inf),
    }
