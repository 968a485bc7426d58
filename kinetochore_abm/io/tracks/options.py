"""What a user can say about a track file that the file does not say itself."""

import csv
import math
import os
import re
from collections.abc import Iterable, Mapping

import attrs

from kinetochore_abm.core.errors import InputError, prefixed, suggest
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.core.units import in_unit
from kinetochore_abm.io.tracks.flags import FLAGS
from kinetochore_abm.io.tracks.wording import option

AXES = ("auto", "sisters", "x", "y", "z")
_AUTO = ("auto", "auto")  # stands for "auto" among the pairs until `auto_pairs` is set


def _positive(value: str | float | None, unit: str, field: str, per: str) -> float | None:
    """The size of one pixel, slice or frame. A text may say so, as in "104 nm/px"."""
    if value is None:
        return None
    if isinstance(value, str):
        value = re.sub(rf"(?i)(/| per ) ?({per})s?$", "", value.strip())
    with prefixed(option(field)):
        number = in_unit(value, unit)
    if not (math.isfinite(number) and number > 0):
        raise InputError(f"{option(field)} must be above zero, not {value}.")
    return number


def _pixel_size(value: str | float | None) -> float | None:
    return _positive(value, "um", "pixel_size", per="px|pix|pixel|voxel")


def _z_step(value: str | float | None) -> float | None:
    return _positive(value, "um", "z_step", per="slice|plane|step|px|pixel|voxel")


def _frame_interval(value: str | float | None) -> float | None:
    return _positive(value, "s", "frame_interval", per="frame")


def _resample(value: str | float | None) -> float | None:
    return _positive(value, "s", "resample", per="frame")


def _encoding(name: str | None) -> str | None:
    if name is not None:
        try:
            "".encode(name)
        except (LookupError, ValueError):
            raise InputError(
                f"{option('encoding')} takes a name such as cp1250, cp850, mac_roman, shift_jis or "
                f"gbk, not '{name}'."
            ) from None
    return name


def _names(value: str | Iterable[str]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value)


def _columns(value: str | Iterable[str] | None) -> str | tuple[str, ...] | None:
    names = tuple(dict.fromkeys(_names(() if value is None else value)))
    return names if len(names) > 1 else next(iter(names), None)


def _between_commas(item: str | Iterable[object]) -> list[str]:
    if isinstance(item, str):
        item = next(csv.reader([" ".join(item.splitlines())], skipinitialspace=True))
    return [str(name).strip() for name in item] if isinstance(item, Iterable) else []


def _pairs(value: Iterable[str | Iterable[object]]) -> tuple[tuple[str, ...], ...]:
    """More than two parts may be two names that hold commas, which only the file can tell."""
    pairs = []
    for pair in [value] if isinstance(value, str) else value:
        names = _between_commas(pair)
        if [name.lower() for name in names] == ["auto"]:
            names = list(_AUTO)
        elif len(set(names)) < 2 or not all(names):
            raise InputError(
                f"{option('pairs')} takes two different names, as in {option('pairs', ['3,7'])}, "
                f"or auto, not {pair!r}."
            )
        pairs.append(tuple(names))
    return tuple(pairs)


def _pieces(value: Iterable[str | Iterable[object]]) -> tuple[tuple[str, ...], ...]:
    tracks = []
    for track in [value] if isinstance(value, str) else value:
        names = _between_commas(track)
        if len(set(names)) < 2 or not all(names):
            raise InputError(
                f"{option('join')} takes two or more different tracks, as in "
                f"{option('join', ['1,2'])}, not {track!r}."
            )
        tracks.append(tuple(names))
    return tuple(tracks)


def _poles(value: str | Iterable[object] | None) -> tuple[str, ...]:
    names = _between_commas(value) if value else []
    if names and (len(set(names)) < 2 or not all(names)):
        raise InputError(
            f"{option('poles')} takes two different names, as in {option('poles', '1,2')}, not "
            f"{value!r}."
        )
    return tuple(names)


def _patterns(value: StrPath | Iterable[StrPath]) -> tuple[str, ...]:
    return tuple(map(str, [value] if isinstance(value, str | os.PathLike) else value))


def _flags(value: str | Iterable[str]) -> tuple[str, ...]:
    flags = _names(value)
    for flag in flags:
        if flag not in FLAGS:
            raise InputError(
                f"There is no flag '{flag}' for {option('skip_flags')}. {suggest(flag, FLAGS)}"
            )
    return flags


def _conditions(value: Mapping[str, object] | Iterable[str]) -> dict[str, str]:
    if isinstance(value, Mapping):
        return {column: str(wanted) for column, wanted in value.items()}
    conditions: dict[str, str] = {}
    for text in _names(value):
        column, equals, wanted = (part.strip() for part in text.partition("="))
        if not (column and equals):
            raise InputError(
                f"{option('where')} takes COLUMN=VALUE, as in {option('where', ['label=kt'])}, not "
                f"'{text}'."
            )
        if conditions.setdefault(column, wanted) != wanted:
            raise InputError(
                f"{option('where')} gives two values for '{column}'. A row can match only one."
            )
    return conditions


@attrs.frozen(kw_only=True)
class TrackOptions:
    """How to read a track file, where the file does not say. Every option may be left out.

    A column is given by its name or, as a text, by its number from 1. Where several columns tell
    tracks, pairs, cells or conditions apart, their values together make up each name. The last
    three options choose cells and times, and hold for runs too.

    Parameters
    ----------
    sheet : str
        The sheet of a workbook, by its name or its number from 1.
    encoding : str
        The text's encoding, such as "cp1250". By default UTF-8, UTF-16 or Windows-1252 is guessed.
    time_column : str
        The column of times.
    frame_column : str
        The column of frame numbers.
    position_columns : str or sequence of str
        The columns of x, y and z; one to three.
    track_column : str or sequence of str
        The column that tells kinetochores, or a pair's two sisters, apart.
    pair_column : str or sequence of str
        The column that sisters share.
    cell_column : str or sequence of str
        The column that tells cells apart.
    condition_column : str or sequence of str
        The column of each cell's condition or treatment.
    pairs : sequence or "auto"
        Each item names two sisters, as ("3", "7") or "3,7": their tracks or, in a wide table, their
        columns. "auto" sets `auto_pairs` instead.
    auto_pairs : bool
        Find the sisters among the tracks, from their distance, direction and joint motion.
    poles : sequence or str
        The two spindle poles, named as a pair's sisters are.
    join : sequence
        Each item names the pieces of one track, as ("1", "2") or "1,2". It takes the first name.
    where : mapping, or sequence of "COLUMN=VALUE"
        Keep only the rows that have these values in these columns.
    length_unit : str
        The unit of the positions, such as "um" or "nm".
    pixel_size : str or float
        The positions are in pixels of this size, in µm or as a text with a unit.
    z_step : str or float
        z is in slices this far apart, in µm or as a text with a unit.
    time_unit : str
        The unit of the times, such as "s" or "min".
    frame_interval : str or float
        The time between frames, whatever the file says, in s or as a text with a unit.
    resample : str or float
        Interpolate uneven times to frames this far apart, in s or as a text with a unit.
    decimal : {"point", "comma"}
        The decimal mark, where the file leaves it open.
    axis : {"auto", "sisters", "x", "y", "z"}
        The spindle axis: a coordinate, or the direction from sister to sister.
    min_presence : float
        Keep the pairs that are seen in this share of the frames: by default 0.8 for KiT, else 0.
    subtract_plate : bool
        Subtract the motion that all pairs of a cell share.
    align : {"anaphase"}
        Count `start` and `end` from each cell's anaphase onset.
    exclude : str or sequence of str
        Leave out the files or cells whose names or paths end like these; * is a wildcard.
    skip_flags : str or sequence of str
        Leave out the cells that have one of these flags; "warning" is any that has a warning.

    Examples
    --------
    >>> kabm.TrackOptions(frame_interval="0.5 min", pairs=["3,7"]).frame_interval
    30.0
    """

    sheet: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    encoding: str | None = attrs.field(default=None, converter=_encoding)
    time_column: str | None = None
    frame_column: str | None = None
    position_columns: tuple[str, ...] = attrs.field(default=(), converter=_names)
    track_column: str | tuple[str, ...] | None = attrs.field(default=None, converter=_columns)
    pair_column: str | tuple[str, ...] | None = attrs.field(default=None, converter=_columns)
    cell_column: str | tuple[str, ...] | None = attrs.field(default=None, converter=_columns)
    condition_column: str | tuple[str, ...] | None = attrs.field(default=None, converter=_columns)
    pairs: tuple[tuple[str, ...], ...] = attrs.field(default=(), converter=_pairs)
    auto_pairs: bool = False
    poles: tuple[str, ...] = attrs.field(default=(), converter=_poles)
    join: tuple[tuple[str, ...], ...] = attrs.field(default=(), converter=_pieces)
    where: dict[str, str] = attrs.field(factory=dict, converter=_conditions)
    length_unit: str | None = None
    pixel_size: float | None = attrs.field(default=None, converter=_pixel_size)
    z_step: float | None = attrs.field(default=None, converter=_z_step)
    time_unit: str | None = None
    frame_interval: float | None = attrs.field(default=None, converter=_frame_interval)
    resample: float | None = attrs.field(default=None, converter=_resample)
    decimal: str | None = None
    axis: str = "auto"
    min_presence: float | None = None
    subtract_plate: bool = False
    align: str | None = None
    exclude: tuple[str, ...] = attrs.field(default=(), converter=_patterns)
    skip_flags: tuple[str, ...] = attrs.field(default=(), converter=_flags)

    def __attrs_post_init__(self) -> None:
        if _AUTO in self.pairs:
            object.__setattr__(self, "auto_pairs", True)
            object.__setattr__(self, "pairs", tuple(pair for pair in self.pairs if pair != _AUTO))
        if self.auto_pairs and self.pairs:
            raise InputError(f"Give {option('pairs', ['auto'])} or name the pairs, not both.")
        if len(self.position_columns) > 3:
            raise InputError(
                f"{option('position_columns')} takes up to three columns: x, y and z. If each "
                "kinetochore has a column of its own, name the sisters' columns with "
                f"{option('pairs', ['A,B'])}."
            )
        if self.length_unit and self.pixel_size:
            raise InputError(
                f"Give {option('length_unit')} or, for positions in pixels, {option('pixel_size')}."
            )
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"{option('decimal')} is point or comma, not '{self.decimal}'.")
        if self.align not in (None, "anaphase"):
            raise InputError(f"{option('align')} can only be anaphase, not '{self.align}'.")
        if shared := set(self.poles) & {name for pair in self.pairs for name in pair}:
            raise InputError(f"'{min(shared)}' is in both {option('pairs')} and {option('poles')}.")
        if self.axis not in AXES:
            raise InputError(f"{option('axis')} is one of {', '.join(AXES)}, not '{self.axis}'.")
        if self.min_presence is not None and not 0 <= self.min_presence <= 1:
            raise InputError(
                f"{option('min_presence')} is a share from 0 to 1, not {self.min_presence}."
            )


def given_options(options: TrackOptions) -> dict[str, object]:
    """Those that are not at their default, each as a user could give it again."""
    units = {"pixel_size": "um", "z_step": "um", "frame_interval": "s", "resample": "s"}
    default = attrs.asdict(TrackOptions(), recurse=False)
    given: dict[str, object] = {}
    for name, value in attrs.asdict(options, recurse=False).items():
        if value == default[name]:
            continue
        if name in units:
            given[name] = f"{value:g} {units[name]}"
        elif name == "poles":
            given[name] = ",".join(value)
        elif isinstance(value, tuple):
            given[name] = [x if isinstance(x, str) else ",".join(x) for x in value]
        else:
            given[name] = value
    return given
