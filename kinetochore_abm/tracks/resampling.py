"""Interpolating unevenly timed positions, such as clicks on a kymograph, to even frames."""

from collections import defaultdict

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.errors import InputError
from kinetochore_abm.results.notes import Note
from kinetochore_abm.tracks.calibration import columns_read, read_positions, seconds_per_time_unit
from kinetochore_abm.tracks.headers import Row
from kinetochore_abm.tracks.layouts import Reading
from kinetochore_abm.tracks.numbers import Number
from kinetochore_abm.tracks.pairing import Rows
from kinetochore_abm.tracks.placeholders import lost_spots
from kinetochore_abm.tracks.table import Table
from kinetochore_abm.tracks.wording import option

# Clicks at random times leave a pause of over ten median steps once in a thousand.
_LONGEST_BRIDGE = 10
_MOST_ROWS = 2_000_000
_ROUNDING = 1e-6  # of a frame


def resampled(reading: Reading, notes: list[str]) -> Reading:
    """The table with a row every `options.resample` seconds, from each cell's first time."""
    table, layout, options = reading
    if (step := options.resample) is None:
        return reading
    moment, time = _times(reading)
    names = table.identities(layout.cell, layout.pair, layout.track)
    tracks: dict[tuple[str, ...], list[int]] = defaultdict(list)
    origins: dict[str, float] = {}
    for row in np.argsort(time, kind="stable")[: np.isfinite(time).sum()].tolist():
        tracks[names[row]].append(row)
        origins.setdefault(names[row][0], time[row])
    if not tracks:
        raise InputError(f"{table.title(moment)} is empty. Name another column for it.")
    if sum(np.ptp(time[rows]) for rows in tracks.values()) / step > _MOST_ROWS:
        raise InputError(
            f"{option('resample')} would make over {_MOST_ROWS} rows. Give a longer time, or look "
            "for a stray time in the file."
        )
    values = _positions(reading, [np.array(rows) for rows in tracks.values()], notes)
    new_rows: list[Row] = []
    pauses = []
    for name, rows in tracks.items():
        if layout.track is not None and not name[2]:
            continue  # spots of no track
        times, origin = time[rows], origins[name[0]]
        first, last = (times[[0, -1]] - origin) / step
        grid = origin + step * np.arange(np.ceil(first - _ROUNDING), np.floor(last + _ROUNDING) + 1)
        columns = {moment: grid}
        for column, value in values.items():
            _refuse_two_places(table, rows, times, value[rows])
            columns[column] = _interpolated(grid, times, value[rows], _ROUNDING * step)
        for index, source in enumerate(np.searchsorted(times[:-1], grid)):
            line, cells = table.rows[rows[source]]
            cells = list(cells)
            for column, value in columns.items():
                cells[column] = Number.of(value[index])
            new_rows.append((line, cells))
        pauses += np.diff(np.unique(times)).tolist()
    if not pauses or len(new_rows) <= len(tracks):
        raise InputError(f"no track lasts the {step:g} s that {option('resample')} gives a frame.")
    notes.append(
        Note(
            f"Resampled: positions are interpolated linearly to every {step:g} s, from times "
            f"{min(pauses):.3g} to {max(pauses):.3g} s apart (median {np.median(pauses):.3g} s). "
            "This smooths the tracks, so that noise and brief movements are understated.",
            flag="resampled",
        )
    )
    units = ["s" if column == moment else unit for column, unit in enumerate(table.units)]
    return Reading(
        attrs.evolve(table, rows=new_rows, units=units),
        attrs.evolve(layout, time=moment, frame=None),
        attrs.evolve(options, frame_interval=None, time_unit=None),
    )


def _times(reading: Reading) -> tuple[int, Floats]:
    """The column that says when each row is, and its times in s."""
    table, layout, options = reading
    if options.frame_interval is None:
        seconds, _ = seconds_per_time_unit(table, layout, attrs.evolve(options, resample=None))
        assert layout.time is not None
        return layout.time, seconds * table.numbers(layout.time)
    if layout.frame is None:
        raise InputError(
            f"{option('resample')} goes by the times in {table.title(layout.moment)}, so leave out "
            f"{option('frame_interval')}. If they count frames, give {option('frame_column')} too."
        )
    frame = table.numbers(layout.frame)
    return layout.frame, options.frame_interval * (frame - np.fmin.reduce(frame))


def _positions(reading: Reading, tracks: list[Rows], notes: list[str]) -> dict[int, Floats]:
    """The columns that will be read, less placeholders, which interpolation would disguise."""
    table, layout, options = reading
    values: dict[int, Floats] = {}
    microns = read_positions(table, layout, options, [])
    for columns, position in zip(layout.coordinates, microns, strict=True):
        read = columns_read(columns, options.axis)
        written = np.stack([table.numbers(column) for column in read], axis=-1)
        written[lost_spots(written, position, tracks, notes)] = np.nan
        values.update(zip(read, written.T, strict=True))
    return values


def _refuse_two_places(table: Table, rows: list[int], times: Floats, values: Floats) -> None:
    if (clashes := np.flatnonzero((np.diff(times) == 0) & (np.abs(np.diff(values)) > 0))).size:
        first, second = (table.rows[rows[clashes[0] + offset]][0] for offset in (0, 1))
        raise InputError(
            f"lines {first} and {second} put one track in two places at one time. Remove one, or "
            f"give {option('track_column')} or {option('cell_column')} every column that tells "
            "tracks or cells apart, such as both the field and the cell."
        )


def _interpolated(grid: Floats, times: Floats, values: Floats, slack: float) -> Floats:
    """Straight lines between known values, but none beyond the ends or across a long pause."""
    known = np.isfinite(values)
    times, first = np.unique(times[known], return_index=True)
    if times.size < 2:
        return np.full(grid.shape, np.nan)
    pauses = np.diff(times)
    after = np.clip(np.searchsorted(times, grid), 1, times.size - 1)
    since, until = grid - times[after - 1], times[after] - grid
    bridged = (since > 0) & (until > 0) & (pauses[after - 1] <= _LONGEST_BRIDGE * np.median(pauses))
    measured = np.minimum(np.abs(since), np.abs(until)) <= slack
    return np.where(bridged | measured, np.interp(grid, times, values[known][first]), np.nan)
