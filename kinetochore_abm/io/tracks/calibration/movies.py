"""From a table's rows to each cell's sisters frame by frame, in µm and s."""

from collections.abc import Mapping

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats, mean_over, median_over
from kinetochore_abm.core.errors import InputError, collected
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.calibration import clock, units
from kinetochore_abm.io.tracks.calibration.pairing import Pair, Rows, find_pairs
from kinetochore_abm.io.tracks.calibration.placeholders import lost_spots
from kinetochore_abm.io.tracks.formats.layouts import EXPORT, TIDY, Layout
from kinetochore_abm.io.tracks.formats.table import Table, label
from kinetochore_abm.io.tracks.options import TrackOptions
from kinetochore_abm.io.tracks.wording import counted, listed, option

_MOST_GRID_POINTS = 50_000_000


@attrs.frozen(eq=False)
class Movie:
    """One cell. `points` is (pair, frame, sister, coordinate), NaN in gaps.

    Frames are `interval` seconds apart. A movie that is yet to be resampled to that interval has a
    frame at each `time` at which anything was seen. `poles` is (frame, 2, coordinate), and
    `track_names` has those of each pair's sisters.
    """

    cell: str
    pair_names: list[str]
    points: Floats
    interval: float
    time: Floats
    notes: list[str]
    track_names: Mapping[str, tuple[str, ...]]
    poles: Floats | None

    @property
    def distance(self) -> Floats:
        """Between the sisters, (pair, frame)."""
        return np.asarray(np.linalg.norm(self.points[:, :, 1] - self.points[:, :, 0], axis=-1))


def select_rows(table: Table, options: TrackOptions, notes: list[str]) -> Table:
    """The rows that pass the user's `where`."""
    if table.skipped_lines:
        lines = table.skipped_lines
        notes.append(
            f"Dropped {counted(len(lines), 'line')} of text or cut short: {listed(lines)}."
        )
    for name, wanted in options.where.items():
        values = table.labels(table.column(name, "where"))
        keep = [value == label(wanted) for value in values]
        if not any(keep):
            found = listed(sorted(set(values) - {""}))
            raise InputError(
                f"no row has '{wanted}' in '{name}', for {option('where')}. It holds: {found}."
            )
        notes.append(f"Dropped {counted(keep.count(False), 'row')} whose {name} is not {wanted}.")
        table = table.keeping(keep)
    return table


def read_movies(
    table: Table, layout: Layout, options: TrackOptions, notes: list[str]
) -> list[Movie]:
    """Each cell of the table. One error lists all that the user has yet to supply."""
    if options.resample:
        layout = _layout_to_resample(table, layout, options)
    table = _placed_rows(table, layout, notes)
    problems: list[str] = []
    with collected(problems):
        positions = units.read_positions(table, layout, options, notes)
    seconds, source = 1.0, f"{option('frame_interval')}, with the first frame at 0 s"
    if options.frame_interval is None:
        with collected(problems):
            seconds, source = units.seconds_per_time_unit(table, layout, options)
    with collected(problems):
        cells = find_pairs(table, layout, options, notes)
        _refuse_repeats(table, layout, cells)
    if problems:
        raise InputError(*problems)
    frame = None if layout.frame is None else table.numbers(layout.frame)
    time = None
    if layout.time is not None and (frame is None or options.frame_interval is None):
        try:
            time = table.numbers(layout.time)
        except InputError as error:
            way_out = (
                f"With a column of frames and {option('frame_interval')}, the times are not read."
            )
            raise InputError(f"{error} {way_out}") from None
    written = [] if layout.name == EXPORT else _as_written(table, layout, options)
    movies = []
    for cell, pairs in cells.items():
        own_notes: list[str] = []
        if options.resample:
            interval = options.resample
            row_frames, times = _moments(table.numbers(layout.moment), pairs)
            if options.frame_interval is None:
                times = seconds * times
            else:
                times = options.frame_interval * (times - times[0])
            own_notes.append(f"Times: from {source}.")
        else:
            grid = _clock(frame, time, pairs, own_notes)
            if options.frame_interval is None:
                interval, start = grid.step * seconds, grid.start * seconds
            else:
                interval, start = options.frame_interval * (1 if frame is None else grid.step), 0.0
            row_frames = grid.frame
            times = start + interval * np.arange(_frame_count(pairs, row_frames), dtype=np.float64)
            own_notes.append(f"Frames: {interval:.6g} s apart, from {source}.")
        _blank_lost_spots(positions, written, pairs, row_frames, own_notes)
        sisters = [pair for pair in pairs if not pair.is_poles]
        frames = _frame_count(pairs, row_frames)
        points = _on_grid(sisters, positions, row_frames, frames)
        poles = None
        if ends := [pair for pair in pairs if pair.is_poles]:
            poles = median_over(_on_grid(ends, positions, row_frames, frames), axis=0)[0]
            own_notes.append(Note(f"Poles: {ends[0].name}, as named.", flag="poles"))
        elif layout.name == TIDY and (column := table.find("poleposition")) is not None:
            along = _on_grid(sisters, [table.numbers(column)[:, None]], row_frames, frames)
            poles = _exported_poles(along, points)
        names = {pair.name: tuple(track.name for track in pair.sisters) for pair in sisters}
        pair_names = [pair.name for pair in sisters]
        movies.append(Movie(cell, pair_names, points, interval, times, own_notes, names, poles))
    return movies


def _exported_poles(along: Floats, points: Floats) -> Floats:
    """An export repeats the poles in each pair's rows, and has only their place on the axis."""
    poles = np.broadcast_to(mean_over(points, axis=(0, 1, 2))[0], points.shape[1:]).copy()
    poles[..., :1] = median_over(along, axis=0)[0]
    return poles


def _layout_to_resample(table: Table, layout: Layout, options: TrackOptions) -> Layout:
    """With only the column that says when each row is: the time, unless frames have an interval."""
    if options.frame_interval is None:
        return layout if layout.time is None else attrs.evolve(layout, frame=None)
    if layout.frame is None:
        raise InputError(
            f"{option('resample')} goes by the times in {table.title(layout.moment)}, so leave out "
            f"{option('frame_interval')}. If they count frames, give {option('frame_column')} too."
        )
    return layout


def _moments(moment: Floats, pairs: list[Pair]) -> tuple[Floats, Floats]:
    """Each row's place among the different moments of a cell's rows, and those moments."""
    moments = np.unique(moment[np.concatenate([t.rows for p in pairs for t in p.sisters])])
    return np.searchsorted(moments, moment).astype(np.float64), moments


def _placed_rows(table: Table, layout: Layout, notes: list[str]) -> Table:
    """The rows that say when they are, and whose."""
    for column in (layout.track, layout.moment):
        if column is None:
            continue
        keep = [bool(name) for name in table.labels(column)]
        if not any(keep):
            raise InputError(f"{table.title(column)} is empty. Name another column for it.")
        if dropped := keep.count(False):
            notes.append(f"Dropped {counted(dropped, 'row')} with no {table.title(column)}.")
            table = table.keeping(keep)
    return table


def _refuse_repeats(table: Table, layout: Layout, cells: dict[str, list[Pair]]) -> None:
    """A track has one position at a time. If it has more, find the column that explains why."""
    moment = table.numbers(layout.moment)
    used = [column for columns in layout.coordinates for column in columns]
    for pair in (pair for pairs in cells.values() for pair in pairs):
        for track in pair.sisters:
            rows = track.rows[np.argsort(moment[track.rows], kind="stable")]
            same = np.flatnonzero(np.diff(moment[rows]) == 0)
            repeats = [(table.rows[rows[i]], table.rows[rows[i + 1]]) for i in same]
            clashes = [(a, b) for a, b in repeats if any(a[1][c] != b[1][c] for c in used)]
            if clashes:
                first, second = clashes[0]
                others = [c for c in range(len(table.titles)) if c not in used]
                telling = [c for c in others if all(a[1][c] != b[1][c] for a, b in clashes)]
                raise InputError(
                    f"lines {first[0]} and {second[0]} put one track in two places at one time. "
                    + _advice_on_repeats(table, layout, telling)
                )


def _advice_on_repeats(table: Table, layout: Layout, telling: list[int]) -> str:
    values = {column: sorted(set(table.labels(column))) for column in telling}
    column = min(values, key=lambda c: len(values[c]), default=None)
    if column is None or len(values[column]) > len(table.rows) / 4:
        return f"If the track splits there, remove one branch; else check {option('track_column')}."
    titles = [title or str(index + 1) for index, title in enumerate(table.titles)]
    where = option("where", {titles[column]: values[column][0]})
    # Alone, the column would replace those in use, and merge what they tell apart.
    cells, pairs = (
        option(f"{role}_column", [titles[c] for c in sorted({column, *layout.naming(role)})])
        for role in ("cell", "pair")
    )
    return (
        f"They differ in {table.title(column)} ({listed(values[column])}). Keep one kind with "
        f"{where}. If these are cells, give {cells}; if they are pairs of one cell, {pairs}."
    )


def _clock(
    frame: Floats | None, time: Floats | None, pairs: list[Pair], notes: list[str]
) -> clock.Clock:
    rows: list[Rows] = [np.unique(np.concatenate([t.rows for t in p.sisters])) for p in pairs]
    if frame is None:
        assert time is not None
        return clock.clock_from_times(time, rows)
    grid = clock.clock_from_frames(frame, rows)
    if time is None:
        return grid
    return clock.clock_from_stamps(
        grid.frame, time, [t.rows for p in pairs for t in p.sisters], notes
    )


def _as_written(table: Table, layout: Layout, options: TrackOptions) -> list[Floats]:
    """The numbers behind `units.read_positions`, in the file's own unit."""
    read = (units.columns_read(columns, options.axis) for columns in layout.coordinates)
    return [np.stack([table.numbers(column) for column in columns], axis=-1) for columns in read]


def _blank_lost_spots(
    positions: list[Floats],
    written: list[Floats],
    pairs: list[Pair],
    frame: Floats,
    notes: list[str],
) -> None:
    """Turn a cell's placeholders into gaps in `positions`."""
    if not written:
        return
    tracks = [
        (track.coordinates, track.rows[np.argsort(frame[track.rows], kind="stable")])
        for pair in pairs
        for track in pair.sisters
    ]
    ends = np.cumsum([rows.size for _, rows in tracks])
    spans = np.split(np.arange(ends[-1]), ends[:-1])
    numbers, microns = (np.vstack([a[i][rows] for i, rows in tracks]) for a in (written, positions))
    lost = lost_spots(numbers, microns, spans, notes)
    for (index, rows), span in zip(tracks, spans, strict=True):
        positions[index][rows[lost[span]]] = np.nan


def _frame_count(pairs: list[Pair], frame: Floats) -> int:
    frames = 1 + int(max(frame[track.rows].max() for pair in pairs for track in pair.sisters))
    if frames * len(pairs) > _MOST_GRID_POINTS:
        raise InputError(
            f"its times span {frames} frames, nearly all empty. Look for a stray time or frame."
        )
    return frames


def _on_grid(pairs: list[Pair], positions: list[Floats], frame: Floats, frames: int) -> Floats:
    sides = max(len(pair.sisters) for pair in pairs)
    points = np.full((len(pairs), frames, sides, positions[0].shape[1]), np.nan)
    for index, pair in enumerate(pairs):
        for side, track in enumerate(pair.sisters):
            seen = frame[track.rows].astype(int)
            points[index, seen, side] = positions[track.coordinates][track.rows]
    return points
