"""Times that may only count frames, or rest on a frame interval that the tracker assumed."""

import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.formats.column_units import unit_named
from kinetochore_abm.io.tracks.formats.headers import name_key
from kinetochore_abm.io.tracks.formats.layouts import IMARIS, KIT, MTRACKJ, TRACKMATE, Reading
from kinetochore_abm.io.tracks.formats.table import Table
from kinetochore_abm.io.tracks.wording import listed, option

_SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}
# The frame intervals, in s, that trackers write for a movie that has none.
_ASSUMED = {KIT: (1, 2), TRACKMATE: (1,), IMARIS: (1,), MTRACKJ: (1,)}


def doubt_frame_interval(reading: Reading, notes: list[str]) -> None:
    """Warn where the times may be a count of frames, and refuse one that a clock contradicts."""
    table, layout, options = reading
    if layout.time is None or (options.frame_interval and layout.frame is not None):
        return
    try:
        time = table.numbers(layout.time)
        frame = None if layout.frame is None else table.numbers(layout.frame)
    except InputError:
        return  # reading the movies reports it, with the way out
    may_be_a_count = not table.units[layout.time] and _whole_step(time) > 0
    if options.frame_interval:
        if may_be_a_count and not options.resample:
            _doubt_skipped_frames(reading, _whole_step(time), notes)
        return
    if may_be_a_count and options.time_column is None and layout.name != KIT:
        _refuse_beside_a_clock(reading, layout.time, time)
    if unit_named(options.time_unit or "s") == "s":
        for interval in _ASSUMED.get(layout.name, ()):
            _doubt_assumed_interval(reading, time, frame, interval, notes)


def _whole_step(time: Floats) -> int:
    """The smallest step between times that are all whole numbers, and else 0."""
    values = np.unique(time[np.isfinite(time)])
    return 0 if values.size < 2 or (values % 1).any() else int(np.diff(values).min())


def _doubt_assumed_interval(
    reading: Reading, time: Floats, frame: Floats | None, interval: int, notes: list[str]
) -> None:
    table, layout, _ = reading
    assert layout.time is not None
    cells = np.array([name for (name,) in table.identities(layout.cell)])
    names, doubted = list(dict.fromkeys(cells.tolist())), []
    for name in names:
        own = (cells == name) & np.isfinite(time if frame is None else time + frame)
        if frame is None:
            is_exact = _whole_step(time[own]) == interval
        else:
            is_exact = own.any() and np.ptp(time[own] - interval * frame[own]) == 0
        if is_exact:
            doubted.append(name)
    if doubted:
        where = f" in cell {listed(doubted)}" if len(doubted) < len(names) else ""
        doubt = (
            f"{table.title(layout.time)} advances by exactly {interval} a frame{where}, which is "
            f"what {layout.name} assumes for a movie without time stamps. Every time and speed "
            f"depends on it: give {option('frame_interval')}, even if it is {interval} s."
        )
        notes.append(Note(doubt, "warning", flag="uncalibrated_time"))


def _doubt_skipped_frames(reading: Reading, step: int, notes: list[str]) -> None:
    """Times 1, 4, 7 without a unit may be one frame apart, or three."""
    table, layout, options = reading
    assert options.frame_interval is not None
    agrees = any(np.isclose(step * unit, options.frame_interval) for unit in _SECONDS.values())
    if step > 1 and not agrees and not options.time_unit:
        title = table.titles[layout.moment] or layout.moment + 1
        doubt = (
            f"{table.title(layout.moment)} advances by {step}, which is taken for one frame of "
            f"{options.frame_interval:g} s. If it counts frames, of which one in {step} was kept, "
            f"name it with {option('frame_column', title)}. If it holds times, give "
            f"{option('time_unit')} too."
        )
        notes.append(Note(doubt, "warning", flag="uncalibrated_time"))


def _refuse_beside_a_clock(reading: Reading, column: int, count: Floats) -> None:
    """Refuse whole numbers without a unit, if a column of times runs at a rate over 5 % off."""
    table, _, options = reading
    given = _SECONDS.get(unit_named(options.time_unit or "") or "")
    for other, title in enumerate(table.titles):
        unit = _SECONDS.get(table.units[other] or unit_named(title) or "")
        if other == column or not (unit or "time" in name_key(title)):
            continue
        rate = _rate(table, other, count)
        if rate is None or np.isclose(rate * (unit or 1), (unit and given) or 1, rtol=0.05):
            continue
        own = table.titles[column]
        raise InputError(
            f"{table.title(column)} seems to count frames, and {table.title(other)} holds other "
            f"times. Give {option('frame_column', own)} with the time between frames as "
            f"{option('frame_interval')}, or, if each row has its own time there, "
            f"{option('time_column', title)}. If {table.title(column)} does hold the times, give "
            f"{option('time_column', own)}."
        )


def _rate(table: Table, column: int, count: Floats) -> float | None:
    """A column's rise for each count, if it rises with the count in nine of ten steps."""
    try:
        values = table.numbers(column)
    except InputError:
        return None
    known = np.isfinite(values + count)
    rises, steps = np.diff(values[known]), np.diff(count[known])
    rates = rises[steps != 0] / steps[steps != 0]
    return float(np.median(rates)) if rates.size > 2 and np.mean(rates > 0) > 0.9 else None
