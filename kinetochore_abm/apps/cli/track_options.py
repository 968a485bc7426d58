"""The options that say how to read a track file, the same in every command that takes one."""

import functools
from collections.abc import Callable
from typing import Any

import click

from kinetochore_abm.apps.cli.flags import as_flag

# Each field of `TrackOptions`, with the metavar and the help of its flag.
_OPTIONS = (
    ("sheet", "NAME", "the sheet of a workbook, by name or number."),
    ("encoding", "NAME", "the encoding, as in utf-8 or cp1250, if it is guessed wrongly."),
    ("time_column", "NAME", "the column of times."),
    ("frame_column", "NAME", "the column of frame numbers."),
    ("position_columns", "NAME", "the column of positions. Repeat it for x, y and z."),
    (
        "track_column",
        "NAME",
        "the column that tells kinetochores, or a pair's two sisters, apart. May be repeated.",
    ),
    ("pair_column", "NAME", "the column that sisters share. May be repeated."),
    ("cell_column", "NAME", "the column that tells cells apart. Repeat it for field and cell."),
    ("condition_column", "NAME", "the column of each cell's condition. May be repeated."),
    (
        "pairs",
        "A,B|auto",
        "two sisters: their tracks or, in a wide table, their columns. May be repeated. With "
        "auto, sisters are found by their distance and motion.",
    ),
    ("poles", "A,B", "the two spindle poles, named as sisters are."),
    ("join", "A,B", "the pieces of one track, which takes the first name. May be repeated."),
    ("where", "COLUMN=VALUE", "keep only such rows. May be repeated."),
    ("length_unit", "UNIT", "the positions' unit, as in um or nm."),
    ("pixel_size", "LENGTH", 'positions are in pixels of this size, as in "104 nm".'),
    ("z_step", "LENGTH", "z is in slices this far apart."),
    ("time_unit", "UNIT", "the times' unit, as in s or min."),
    ("frame_interval", "TIME", 'the time between frames, as in "2 s", whatever the file says.'),
    ("resample", "TIME", 'interpolate uneven times to frames this far apart, as in "4 s".'),
    ("decimal", "point|comma", "the decimal mark, where the file leaves it open."),
    (
        "axis",
        "auto|sisters|x|y|z",
        "the spindle axis: a coordinate, or the direction from sister to sister.",
    ),
    (
        "min_presence",
        "SHARE",
        "keep pairs seen in this share of the frames. [default: 0.8 for KiT, else 0]",
    ),
    ("subtract_plate", None, "subtract the motion that all pairs of a cell share."),
)
# These hold for runs too.
_CHOICES = (
    ("align", "anaphase", "Count --start and --end from each cell's anaphase onset."),
    ("exclude", "PATTERN", "Leave out the files or cells with such names. May be repeated."),
    ("skip_flags", "FLAG", "Leave out the cells that have this flag. May be repeated."),
)
_SETTINGS: dict[str, dict[str, Any]] = {
    "position_columns": {"multiple": True},
    "track_column": {"multiple": True},
    "pair_column": {"multiple": True},
    "cell_column": {"multiple": True},
    "condition_column": {"multiple": True},
    "pairs": {"multiple": True},
    "join": {"multiple": True},
    "subtract_plate": {"is_flag": True},
    "where": {"multiple": True},
    "exclude": {"multiple": True},
    "skip_flags": {"multiple": True},
    "axis": {"default": "auto"},
    "min_presence": {"type": float},
}


def track_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options to a command, which receives them as one argument, `track_options`."""

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        from kinetochore_abm.io.tracks import TrackOptions

        fields = {field: arguments.pop(field) for field, _, _ in (*_OPTIONS, *_CHOICES)}
        command(track_options=TrackOptions(**fields), **arguments)

    on_reading = [(field, metavar, f"Tracks: {text}") for field, metavar, text in _OPTIONS]
    for field, metavar, text in reversed([*_CHOICES, *on_reading]):
        flag, settings = as_flag(field, None), _SETTINGS.get(field, {})
        click.option(flag, field, metavar=metavar, help=text, **settings)(with_options)
    return with_options
