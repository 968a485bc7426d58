"""From the file's numbers to µm and s. No unit is assumed: the file or the user states each."""

import itertools
import re

import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.units import convert
from kinetochore_abm.io.tracks.formats.column_units import (
    FRAMES,
    HOURS_MINUTES,
    MINUTES_SECONDS,
    PIXELS,
    unit_named,
)
from kinetochore_abm.io.tracks.formats.layouts import KIT, Layout, Reading
from kinetochore_abm.io.tracks.formats.table import Table
from kinetochore_abm.io.tracks.options import TrackOptions
from kinetochore_abm.io.tracks.wording import listed, option

_WITH_UNIT = re.compile(r"([-+−]?[\d.,]*\d)\s?([^\W\d_]+)")


def with_typed_units(reading: Reading, notes: list[str]) -> Reading:
    """Cells such as "2.5 s" as numbers, if a column's cells and its title agree on the unit."""
    table, layout, options = reading
    for column in [*itertools.chain(*layout.coordinates), layout.time]:
        if column is None:
            continue
        cells = table.cells(column)
        if not _WITH_UNIT.fullmatch(cells[0]) and not _WITH_UNIT.fullmatch(cells[-1]):
            continue
        found = [_WITH_UNIT.fullmatch(cell) for cell in cells]
        units = {unit_named(match[2]) for match in found if match}
        if len(units) == 1 and (unit := units.pop()) and table.units[column] in (None, unit):
            bare = [match[1] if match else cell for match, cell in zip(found, cells, strict=True)]
            table = table.replacing(column, bare, unit)
            notes.append(f"The cells of {table.title(column)} state their unit.")
    return Reading(table, layout, options)


def read_positions(
    table: Table, layout: Layout, options: TrackOptions, notes: list[str]
) -> list[Floats]:
    """For each of the layout's sets of coordinates, an array (row, coordinate) in µm."""
    said: dict[str, None] = {}
    positions = []
    for columns in layout.coordinates:
        read = columns_read(columns, options.axis)
        coordinates = []
        for column in read:
            values = table.numbers(column)
            known = values[np.isfinite(values)]
            if column != read[0] and (known.size == 0 or np.ptp(known) == 0):
                # The z of a flat movie, whatever its unit and however it is filled in.
                coordinates.append(np.zeros_like(values))
                continue
            if known.size == 0 and len(layout.sisters) < 2:
                raise InputError(f"{table.title(column)} holds no positions.")
            is_depth = columns.index(column) == 2
            factor, source = _length_factor(table, layout, options, column, is_depth)
            coordinates.append(values * factor)
            said[source] = None
        positions.append(np.stack(coordinates, axis=-1))
    notes.append(f"Positions: {'; '.join(said)}.")
    return positions


def columns_read(columns: tuple[int, ...], axis: str) -> tuple[int, ...]:
    """A kinetochore's columns of x, y and z: all, or only the one that is given as the axis."""
    if axis not in ("x", "y", "z"):
        return columns
    if (index := "xyz".index(axis)) >= len(columns):
        raise InputError(f"there is no {axis} coordinate for {option('axis')} to use.")
    return (columns[index],)


def _length_factor(
    table: Table, layout: Layout, options: TrackOptions, column: int, is_depth: bool
) -> tuple[float, str]:
    given = options.length_unit or options.pixel_size
    stated = table.units[column] or _unit_column(table, must_agree=not given)
    overruled = f" (the file says {stated})" if stated not in (None, PIXELS) else ""
    if is_depth and options.z_step:
        size = options.z_step
        return size, f"z in slices of {size:g} µm, from {option('z_step')}{overruled}"
    if options.pixel_size:
        if is_depth:
            raise InputError(
                f"slices are seldom a pixel apart, so {table.title(column)} needs its own size. "
                f'Give {option("z_step")}, as in "0.5 um", or leave z out by naming only x and y '
                f"with {option('position_columns')}."
            )
        size = options.pixel_size
        return size, f"in pixels of {size:g} µm, from {option('pixel_size')}{overruled}"
    if options.length_unit:
        unit = unit_named(options.length_unit) or options.length_unit
        source = f"from {option('length_unit')}{overruled if stated != unit else ''}"
    elif stated:
        unit, source = stated, "as the file says"
    elif layout.name == KIT:
        unit, source = "um", "KiT's unit"
    else:
        raise InputError(
            f"the unit of the positions is not stated. Give {option('length_unit')}, as in um or "
            f'nm, or for pixels {option("pixel_size")}, as in "104 nm".'
        )
    if unit == PIXELS:
        raise InputError(
            f'the positions are in pixels. Give {option("pixel_size")}, as in "104 nm".'
        )
    return _factor(unit, "um", "length_unit"), f"in {unit.replace('um', 'µm')}, {source}"


def _unit_column(table: Table, must_agree: bool) -> str | None:
    """The unit from a column such as Imaris's, which repeats it on every row."""
    column = table.find("unit", "units")
    if column is None:
        return None
    cells = sorted(set(table.cells(column)) - {""})
    units = {unit_named(cell) for cell in cells}
    if must_agree and len(units) > 1:
        raise InputError(
            f"{table.title(column)} holds several units ({listed(cells)}). Keep the rows of one "
            f"with {option('where')}, or, if all rows are in truth alike, give "
            f"{option('length_unit')}."
        )
    return units.pop() if len(units) == 1 else None


def seconds_per_time_unit(table: Table, layout: Layout, options: TrackOptions) -> tuple[float, str]:
    """The time column's unit in seconds, and where that comes from."""
    ask = f'Give {option("frame_interval")}, as in "2 s"'
    if layout.time is None:
        assert layout.frame is not None
        raise InputError(f"{table.title(layout.frame)} counts frames, not time. {ask}.")
    stated, title = table.units[layout.time], table.title(layout.time)
    if options.time_unit:
        unit = unit_named(options.time_unit) or options.time_unit
        source = f"from {option('time_unit')}"
        source += f" (the file says {stated})" if stated not in (None, unit) else ""
    elif stated:
        unit, source = stated, "as the file says"
    elif layout.name == KIT:
        unit, source = "s", "KiT's unit"
    else:
        raise InputError(
            f"the unit of {title} is not stated. {ask}, or {option('time_unit')}, as in s."
        )
    if unit == FRAMES:
        raise InputError(f"{title} counts frames, not time. {ask}.")
    if unit in (MINUTES_SECONDS, HOURS_MINUTES):
        raise InputError(
            f"{title} holds plain numbers, not times such as 01:30. {ask}, or "
            f"{option('time_unit')}, as in s."
        )
    return _factor(unit, "s", "time_unit"), f"{title} in {unit}, {source}"


def _factor(unit: str, target: str, field: str) -> float:
    try:
        return convert(1.0, unit, target)
    except InputError as error:
        raise InputError(f"{error} Give {option(field)} a unit such as {target}.") from None
