"""The options that say how to read a track file, the same in every command that takes one."""

import functools
from collections.abc import Callable
from typing import Any

import click

# Each flag, the field of `TrackOptions` that it sets, and the rest of its definition.
_OPTIONS: tuple[tuple[str, str, dict[str, Any], str], ...] = (
    ("--time-column", "time_column", {"metavar": "NAME"}, "the column of times."),
    ("--frame-column", "frame_column", {"metavar": "NAME"}, "the column of frame numbers."),
    (
        "--position-column",
        "position_columns",
        {"metavar": "NAME", "multiple": True},
        "the column of positions. Repeat it for x, y and z.",
    ),
    (
        "--track-column",
        "track_column",
        {"metavar": "NAME"},
        "the column that tells kinetochores, or a pair's two sisters, apart.",
    ),
    ("--pair-column", "pair_column", {"metavar": "NAME"}, "the column that sisters share."),
    ("--cell-column", "cell_column", {"metavar": "NAME"}, "the column that tells cells apart."),
    (
        "--pair",
        "pairs",
        {"metavar": "A,B", "multiple": True},
        "two sisters: their tracks or, in a wide table, their columns. May be repeated.",
    ),
    (
        "--where",
        "where",
        {"metavar": "COLUMN=VALUE", "multiple": True},
        "keep only such rows. May be repeated.",
    ),
    ("--length-unit", "length_unit", {"metavar": "UNIT"}, "the positions' unit, as in um or nm."),
    (
        "--pixel-size",
        "pixel_size",
        {"metavar": "LENGTH"},
        'positions are in pixels of this size, as in "104 nm".',
    ),
    ("--z-step", "z_step", {"metavar": "LENGTH"}, "z is in slices this far apart."),
    ("--time-unit", "time_unit", {"metavar": "UNIT"}, "the times' unit, as in s or min."),
    (
        "--frame-interval",
        "frame_interval",
        {"metavar": "TIME"},
        'the time between frames, as in "2 s", whatever the file says.',
    ),
    (
        "--decimal",
        "decimal",
        {"metavar": "point|comma"},
        "the decimal mark, where the file leaves it open.",
    ),
    (
        "--axis",
        "axis",
        {"metavar": "auto|sisters|x|y|z", "default": "auto"},
        "the spindle axis: a coordinate, or the direction from sister to sister.",
    ),
    (
        "--min-presence",
        "min_presence",
        {"metavar": "SHARE", "type": float},
        "keep pairs seen in this share of the frames. [default: 0.8 for KiT, else 0]",
    ),
)


def track_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options to a command, which receives them as one argument, `track_options`."""

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        from kinetochore_abm.tracks import TrackOptions

        fields = {field: arguments.pop(field) for _, field, _, _ in _OPTIONS}
        command(track_options=TrackOptions(**fields), **arguments)

    for flag, field, settings, text in reversed(_OPTIONS):
        click.option(flag, field, help=f"Tracks: {text}", **settings)(with_options)
    return with_options
