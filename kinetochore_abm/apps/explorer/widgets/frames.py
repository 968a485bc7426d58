"""A picture as the columns that the browser draws: in minutes, µm, pN and µm/min."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.apps.explorer.measured import FilmedCell, Measured
from kinetochore_abm.apps.explorer.picture import ATTACHED, MOST_PAIRS, Picture
from kinetochore_abm.core.results.shown_units import SPEED
from kinetochore_abm.datasets.cohesion import joined_until
from kinetochore_abm.model.attachments import FAR_POLE, OWN_POLE
from kinetochore_abm.plots.animation import both_poles

Columns = dict[str, NDArray[Any]]

SIDES = ("left", "right")
SECONDS_PER_MINUTE = 60
# A spindle that travels further than this many times its own width is followed by the view.
_STILL_VIEW = 4
_MOST_MEASURED_FRAMES = 5000
_MOST_FAINT_POINTS = 5000  # on a side. The browser takes its time over each.


class CellColumns(NamedTuple):
    """A cell's `film` has a row for each frame, and `places` one for each pair.

    `tracks` has all pairs in one line, with a gap after each. `poles` has the poles against time.
    """

    film: Columns
    places: Columns
    tracks: Columns
    poles: Columns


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
    """The chosen pair's tracks, and its path through the force-velocity plane."""
    if picture is None:
        time, position, force, velocity = np.empty(0), *np.empty((3, 0, 2))
    else:
        time, position = picture.time, picture.position[picture.pair]
        force, velocity = picture.force[picture.pair], picture.velocity[picture.pair]
    return (
        _track_columns(time, position)
        | _by_side(force, "force_")
        | _by_side(velocity * SPEED.factor, "velocity_")
    )


def film_columns(picture: Picture) -> Columns:
    """What spindle.js needs beside the chosen pair's tracks."""
    frames, position = len(picture.time), picture.position[picture.pair]
    tips = picture.tip_position[picture.pair].reshape(frames, -1)
    states = picture.tip_state[picture.pair].reshape(frames, -1)
    is_joined = picture.time < joined_until(picture.own_scenario, picture.bioriented_at)
    # Detached tips may shrink all the way to the poles, and would leave the linkers too small.
    held = np.where(states & ATTACHED, tips, position[:, :1])
    centre, reach = _view(position, held, is_joined if is_joined.any() else ~is_joined)
    return {
        "tips": tips,
        "states": states,
        "is_joined": is_joined.astype("u1"),
        "view_centre": centre,
        "view_reach": reach,
        **_pole_columns(picture.poles, "pole_"),
    }


def _view(position: Floats, tips: Floats, usual: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """Its centre and half-width, which suit the `usual` frames and widen as sisters part."""
    centre = position.mean(axis=1)
    offsets = np.abs(np.hstack([tips, position]) - centre[:, None]).max(axis=1)
    reach = 1.1 * float(np.quantile(offsets[usual], 0.95)) + 0.3
    if (travel := float(np.ptp(centre[usual])) / 2) < _STILL_VIEW * reach:
        centre, reach = np.full(len(centre), centre[usual].min() + travel), reach + travel
    return centre, np.maximum(reach, 1.25 * np.abs(position - centre[:, None]).max(axis=1))


def _pole_columns(poles: Floats, prefix: str = "") -> Columns:
    """A pole that is not there is NaN."""
    both = both_poles(poles)
    return _by_side(np.where(np.isfinite(both), both, np.nan), prefix)


def model_cell(picture: Picture | None) -> CellColumns:
    """Empty without a picture of a whole cell."""
    if picture is None or not picture.scenario.spindle.chromosomes:
        return _cell_columns(np.empty(0), np.empty((0, 0, 2)), np.empty(0), np.empty((0, 2)), 0)
    holds = OWN_POLE * (picture.own_count > 0) + FAR_POLE * (picture.wrong_count > 0)
    return _cell_columns(picture.time, picture.position, picture.height, picture.poles, holds)


def filmed_cell(cell: FilmedCell, picture: Picture) -> tuple[CellColumns, Columns]:
    """With its chosen pair. If both have an anaphase, its onset is at the model's."""
    time = cell.tracks.time - cell.tracks.start
    if cell.anaphase_onset is not None and picture.anaphase_onset is not None:
        time = cell.tracks.time - cell.anaphase_onset + picture.anaphase_onset
    poles = np.full((len(time), 2), np.nan) if cell.poles is None else cell.poles
    position = cell.tracks.position
    in_order = np.abs(picture.height).max() * np.linspace(1, -1, len(position) + 2)[1:-1]
    height = in_order if cell.height is None else cell.height
    whole = _cell_columns(time, position[:MOST_PAIRS], height[:MOST_PAIRS], poles, 0)
    whole.places["is_chosen"] = (np.arange(len(position))[:MOST_PAIRS] == cell.pair).astype("u1")
    return whole, _track_columns(time, position[cell.pair])


def _cell_columns(
    time: Floats, position: Floats, height: Floats, poles: Floats, holds: int | NDArray[Any]
) -> CellColumns:
    """`position` is (pair, frame, side), as is what each kinetochore `holds`."""
    pairs, frames, sides = position.shape
    minutes = time / SECONDS_PER_MINUTE
    film = {"time": minutes, **_pole_columns(poles, "pole_")}
    for name, values, kind in (("position", position, "f4"), ("holds", holds, "u1")):
        by_frame = np.broadcast_to(values, position.shape).swapaxes(0, 1)
        film[name] = by_frame.reshape(frames, pairs * sides).astype(kind)
    stride = max(1, math.ceil(pairs * frames / _MOST_FAINT_POINTS))
    parted = np.pad(position[:, ::stride], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    times = np.tile(np.append(minutes[::stride], np.nan), pairs)
    tracks = {"time": times, **_by_side(parted.reshape(-1, sides))}
    tracks = {name: values.astype("f4") for name, values in tracks.items()}
    return CellColumns(film, {"height": height}, tracks, {"time": minutes, **_pole_columns(poles)})
