"""Times written as on a clock, and wide tables in which each kinetochore has its own times."""

import re

import attrs
import numpy as np

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.formats.column_units import HOURS_MINUTES, unit_named
from kinetochore_abm.io.tracks.formats.headers import name_key
from kinetochore_abm.io.tracks.formats.layouts import Layout, Reading, moment_owner
from kinetochore_abm.io.tracks.formats.numbers import Number, is_blank, is_number
from kinetochore_abm.io.tracks.wording import listed, option

_HOUR, _DAY = 3600, 86400
_SAMPLE = 100  # cells that tell whether a column holds plain numbers
_CLOCK = re.compile(
    r"(?i)'?(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}[ T]+)?(?P<sign>[-−])?"
    r"(?:(?P<hours>\d+):)?(?P<minutes>\d+)(?::|'|′| ?m(?:in)? ?)(?P<seconds>[0-5]?\d(?:[.,]\d+)?)"
    r"(?:\"|″|''| ?s(?:ec)?| ?(?P<half>[ap])m|z|[-+]\d\d:?\d\d)?"
)


def with_clock_times_read(reading: Reading, notes: list[str]) -> Reading:
    """Times such as 01:30 or 14:05:32 in seconds."""
    table, layout, options = reading
    if layout.time is None or (layout.frame is not None and options.frame_interval):
        return reading
    if all(map(is_number, table.cells(layout.time)[:: len(table.rows) // _SAMPLE + 1])):
        return reading
    columns = sorted({layout.time, *_own_columns(reading, layout.time)})
    cells = {cell for column in columns for cell in table.cells(column) if not is_blank(cell)}
    found = {cell: match for cell in cells if (match := _CLOCK.fullmatch(cell))}
    if 2 * len(found) <= len(cells):
        return reading
    unit = unit_named(options.time_unit) if options.time_unit else table.units[layout.time]
    in_hours = unit in ("h", HOURS_MINUTES)
    seconds = np.array([_seconds(match, in_hours) for match in found.values()])
    title = table.title(layout.time)
    if not any(match["hours"] or match["date"] or match["half"] for match in found.values()):
        other = f" If they are hours and minutes, give {option('time_unit', 'h')}."
        form = "hours and minutes." if in_hours else f"minutes and seconds.{'' if unit else other}"
        notes.append(f"Times: {title} is read as {form}")
    elif not (seconds % 60).any() and not options.frame_interval:
        doubt = (
            f"every time in {title} is a whole minute. A spreadsheet takes 01:30 for hours and "
            f"minutes: if minutes and seconds were meant, give {option('frame_interval')}."
        )
        notes.append(Note(doubt, "warning", flag="uncalibrated_time"))
    if seconds.max() >= _HOUR and (seconds.min() >= _HOUR or np.ptp(seconds) > _DAY / 2):
        # These are times of day. The recording begins after the longest pause, maybe at night.
        ordered = np.unique(seconds)
        if ordered[-1] < _DAY:
            first = ordered[np.diff(ordered, prepend=ordered[-1] - _DAY).argmax()]
            seconds = (seconds - first) % _DAY
            notes.append(f"Times: {title} holds times of day, and the first is taken as 0 s.")
    values = {cell: Number.of(round(value, 6)) for cell, value in zip(found, seconds, strict=True)}
    for column in columns:
        table = table.replacing(column, [values.get(c, c) for c in table.cells(column)], "s")
    return Reading(table, layout, attrs.evolve(options, time_unit=None))


def _seconds(match: re.Match[str], in_hours: bool) -> float:
    parts = [match["hours"] or "0", match["minutes"], match["seconds"].replace(",", ".")]
    if not match["hours"] and (in_hours or match["date"] or match["half"]):
        parts = [*parts[1:], "0"]
    hours, minutes, seconds = map(float, parts)
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].lower() == "p")
    return (-1 if match["sign"] else 1) * (_HOUR * hours + 60 * minutes + seconds)


def _own_columns(reading: Reading, moment: int | None) -> list[int]:
    """Each kinetochore's own column of times or frames, if a wide table has several."""
    table, layout, options = reading
    if moment is None or not layout.sisters or options.time_column or options.frame_column:
        return []
    keys = [name_key(title) for title in table.titles]
    kind, positions = moment_owner(keys[moment]), set().union(*layout.coordinates)
    owners = {
        column: found[1]
        for column, key in enumerate(keys)
        if (found := moment_owner(key)) and kind and found[0] == kind[0] and column not in positions
    }
    if len(owners) < 2:
        return []
    firsts = [columns[0] for columns in layout.coordinates]
    by_name = [
        [c for c, owner in owners.items() if owner and owner in keys[first]] for first in firsts
    ]
    if all(len(columns) == 1 for columns in by_name):
        own = [columns[0] for columns in by_name]
    elif min(owners) < min(firsts):
        own = [max(column for column in owners if column < first) for first in firsts]
    else:
        own = [min((c for c in owners if c > first), default=max(owners)) for first in firsts]
    if len(set(own)) > 1:
        return own
    twins = [column for column in owners if table.titles[column] == table.titles[moment]]
    if len({tuple(table.cells(column)) for column in twins}) > 1:
        raise InputError(
            f"columns {listed(column + 1 for column in twins)} are all {table.title(moment)}, and "
            "differ. Put each before the positions that it belongs to, or give "
            f"{option('time_column' if moment == layout.time else 'frame_column')} one's number."
        )
    return []


def with_own_times(reading: Reading, notes: list[str]) -> Reading:
    """A wide table whose kinetochores differ in their times, as a long one."""
    table, layout, options = reading
    own = {
        role: columns
        for role, moment in (("time", layout.time), ("frame", layout.frame))
        if (columns := _own_columns(reading, moment))
    }
    if not any(
        len({(table.units[column], *table.cells(column)) for column in columns}) > 1
        for columns in own.values()
    ):
        return reading
    # Beside columns of their own, a shared one only numbers the rows.
    sources = [
        [*(columns[index] for columns in own.values()), *coordinates, layout.cell, layout.condition]
        for index, coordinates in enumerate(layout.coordinates)
    ]
    first = table.selecting(sources[0])
    groups = [""] * len(table.rows) if layout.pair is None else table.labels(layout.pair)
    rows = []
    for index, source in enumerate(sources):
        part = table.selecting(source)
        for column, unit in enumerate(first.units):
            part = part.converted(column, unit, f"column {(source[column] or 0) + 1}")
        pair = " with ".join(table.title(sister[0]) for sister in layout.sisters[index // 2])
        rows += [
            (line, [*cells, f"{group} {pair}".strip(), str(index % 2 + 1)])
            for (line, cells), group in zip(part.rows, groups, strict=True)
            if any(cells[:-2])
        ]
    width, place = len(first.titles), {role: column for column, role in enumerate(own)}
    long = Layout(
        layout.name,
        time=place.get("time"),
        frame=place.get("frame"),
        cell=None if layout.cell is None else width - 2,
        condition=None if layout.condition is None else width - 1,
        pair=width,
        track=width + 1,
        position=tuple(range(len(own), width - 2)),
    )
    for role, columns in own.items():
        numbers = listed(column + 1 for column in dict.fromkeys(columns))
        notes.append(f"Each kinetochore is placed by its own {role}: columns {numbers}.")
    table = attrs.evolve(
        first, titles=[*first.titles, "pair", "sister"], units=[*first.units, None, None], rows=rows
    )
    poles = options.poles and (f"{pair} 1", f"{pair} 2")  # Their columns come last.
    return Reading(table, long, attrs.evolve(options, pairs=(), auto_pairs=False, poles=poles))
