"""Which column holds what: from the tracker's own names, the usual ones, or the user's."""

import re
from typing import NamedTuple

import attrs

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks.formats.column_units import FRAMES
from kinetochore_abm.io.tracks.formats.comma_names import with_whole_names
from kinetochore_abm.io.tracks.formats.headers import name_key
from kinetochore_abm.io.tracks.formats.numbers import is_blank
from kinetochore_abm.io.tracks.formats.table import Table
from kinetochore_abm.io.tracks.options import TrackOptions
from kinetochore_abm.io.tracks.wording import option

KIT, TRACKMATE, IMARIS = "KiT", "TrackMate", "Imaris"
MTRACKJ = "MTrackJ"
EXPORT, LONG, WIDE = "kinetochore-abm export", "long table", "wide table"
# Our export of whole cells, filmed or simulated. It is cleaned as a tracker's table is.
TIDY = "kinetochore-abm table of cells"
NAMING_ROLES = ("condition", "cell", "pair", "track")

# Name keys, the most telling first.
_TIME = ("positiont", "time", "t", "timestamp", "elapsedtime", "birth")
# These may also be a sample's age, or a list of the movie's times beside the tracks.
_LOOSE_TIME = ("timepoint", "timepoints", "times", "timestamps", "elapsed", "acquisitiontime")
_FRAME = ("frame", "timeindex", "frameindex", "framenumber", "frameno", "framenr")
# ImageJ calls a plain stack's frames slices. Beside a time or a frame, they are depths.
_SLICE = ("sliceno", "slicen", "slicenumber", "slicenr", "slice")
_POSITIONS = (
    ("position1", "position2", "position3"),
    ("positionx", "positiony", "positionz"),
    ("positionxreferenceframe", "positionyreferenceframe", "positionzreferenceframe"),
    ("x", "y", "z"),
    ("posx", "posy", "posz"),
    ("xposition", "yposition", "zposition"),
    ("position",),
    ("kinetochoreposition",),
)
_OUR_POSITION = ("position", "y", "z")
_SISTER = ("sisterid", "sister", "side")
_TRACK = (
    *("trackid", "track", "parent", "particle", "kinetochore", "kinetochoreid"),
    *("trackno", "trackn", "tracknumber", "tracknr", "trajectory", "trajectoryid", "tid"),
)
_PAIR = ("sisterpairid", "pairid", "pair", "sisterpair", "replica", "chromosome")
_CELL = ("movieid", "movie", "cellid", "cell")
_CONDITION = ("condition", "treatment", "genotype", "drug", "sirna", "group")
_KNOWN = {*_TIME, *_FRAME, *_SISTER, *_TRACK, *_PAIR, *_CELL, "left", "right"}.union(
    _LOOSE_TIME, _SLICE, *_POSITIONS
)
# The key's x, y or z, if it has one, is a coordinate of the pair that the rest names.
_LEFT = re.compile(r"(?:position|pos)?[xyz]?((?:pair)?\d*)left(\d*)(?:position|pos)?[xyz]?(\d*)")
_OWNER = r"((?:pair|sister|kt|track)?\d*(?:left|right|[ablr])?\d*)"
_OWN_MOMENT = re.compile(rf"{_OWNER}(time|t|frame){_OWNER}")


@attrs.frozen
class Layout:
    """The columns to read. A wide table has `sisters` where a long one has `track`, `position`.

    `name_parts` has all the columns of each of the `NAMING_ROLES` that takes several.
    """

    name: str
    time: int | None
    frame: int | None
    cell: int | None
    pair: int | None
    track: int | None = None
    condition: int | None = None
    position: tuple[int, ...] = ()
    sisters: tuple[tuple[tuple[int, ...], tuple[int, ...]], ...] = ()
    name_parts: dict[str, tuple[int, ...]] = attrs.Factory(dict)

    def naming(self, role: str) -> tuple[int, ...]:
        """The file's columns that have a role, such as "cell"."""
        column = getattr(self, role)
        return self.name_parts.get(role, () if column is None else (column,))

    @property
    def moment(self) -> int:
        """The column that places a row in time: the frame if there is one."""
        column = self.time if self.frame is None else self.frame
        assert column is not None
        return column

    @property
    def coordinates(self) -> list[tuple[int, ...]]:
        """Each set of columns that gives one kinetochore's x, y and z."""
        return [columns for pair in self.sisters for columns in pair] or [self.position]


class Reading(NamedTuple):
    """A table with all that says how to read it. A step that rewrites one may change the others."""

    table: Table
    layout: Layout
    options: TrackOptions


def is_position(key: str) -> bool:
    """Whether a `name_key` is a usual one for a coordinate."""
    return any(key in keys for keys in _POSITIONS) or bool(
        _LEFT.fullmatch(key.replace("right", "left"))
    )


def moment_owner(key: str) -> tuple[str, str] | None:
    """For a `name_key` such as timeleft or frame2: "time" or "frame", and whose it is."""
    if key in _TIME + _LOOSE_TIME + _FRAME:
        return "frame" if key in _FRAME else "time", ""
    match = _OWN_MOMENT.fullmatch(key)
    return match and ("frame" if match[2] == "frame" else "time", match[1] + match[3])


def is_moment(key: str) -> bool:
    return moment_owner(key) is not None


def has_layout(table: Table, options: TrackOptions) -> bool:
    try:
        find_layout(table, options)
    except InputError:
        return False
    return True


def expected_names(options: TrackOptions) -> set[str]:
    """The name keys by which a header row is known."""
    named = [name for role in ("time", "frame", "track", "pair") for name in _given(options, role)]
    named += [*options.position_columns, *(name for pair in options.pairs for name in pair)]
    return _KNOWN | {name_key(name) for name in named}


def _given(options: TrackOptions, role: str) -> tuple[str, ...]:
    titles = getattr(options, f"{role}_column")
    return (titles,) if isinstance(titles, str) else titles or ()


def find_layout(table: Table, options: TrackOptions) -> Layout:
    """Recognise the layout. Columns that the user names take the place of the usual ones."""
    name, options = _tracker(table), with_whole_names(options, table)
    named = {
        role: tuple(table.column(title, f"{role}_column") for title in titles)
        for role in ("time", "frame", *NAMING_ROLES)
        if (titles := _given(options, role))
    }
    taken = set().union(*named.values())

    def choose(role: str, *keys: str) -> int | None:
        if role in named:
            return named[role][-1]
        usual = table.find(*keys)
        return None if usual in taken else usual

    time, frame = choose("time", *_TIME), choose("frame", *_FRAME)
    if time is None and frame is None:
        keys = (key for key in map(name_key, table.titles) if key not in _LOOSE_TIME)
        owned = [(moment_owner(key), key) for key in keys]
        time = choose("time", *(key for kind, key in owned if kind and kind[0] == "time"))
        frame = choose("frame", *(key for kind, key in owned if kind and kind[0] == "frame"))
    if time is None and _times_each_row(table, loose := choose("time", *_LOOSE_TIME)):
        time = loose
    if time is None and frame is None:
        frame = choose("frame", *_SLICE)
    if time is not None and frame is None and _counts_frames(table, time, name, options):
        time, frame = None, time
    is_simulated = name == TIDY and table.find("chromosome") is not None
    pair = choose("pair", *(("chromosome",) if is_simulated else _PAIR))
    cell = choose("cell", *(("replica",) if is_simulated else _CELL))
    by_name = _TRACK + _SISTER if options.pairs or pair is None else _SISTER + _TRACK
    layout = Layout(name, time, frame, cell, pair, choose("track", *by_name))
    parts = {role: columns for role, columns in named.items() if len(columns) > 1}
    movie, cell = choose("cell", "movieid", "movie"), choose("cell", "cellid", "cell")
    if movie is not None and cell is not None and _subdivides(table, movie, cell):
        parts["cell"] = (movie, cell)
    layout = attrs.evolve(layout, condition=choose("condition", *_CONDITION), name_parts=parts)
    is_long = layout.track is not None or _lacks_track_column(table, layout, options)
    sisters = () if is_long else _sister_columns(table, options)
    if sisters:
        layout = attrs.evolve(layout, name=WIDE if name == LONG else name, sisters=sisters)
    else:
        layout = attrs.evolve(layout, position=_position_columns(table, options, name))
    _require_columns(table, layout)
    return layout


def _times_each_row(table: Table, column: int | None) -> bool:
    cells = [] if column is None else table.cells(column)
    return len(set(cells)) > 2 and sum(map(is_blank, cells)) < 0.1 * len(cells)


def _counts_frames(table: Table, time: int, tracker: str, options: TrackOptions) -> bool:
    """Whether a column of times holds frame numbers, as Imaris's plain "Time" does, from 1."""
    if table.units[time] or tracker != IMARIS:
        return table.units[time] == FRAMES and not options.time_unit
    if not (options.time_column or options.time_unit):
        return True
    names = set(table.labels(time)) - {""}
    return bool(options.frame_interval) and "0" not in names and all(map(str.isdecimal, names))


def _subdivides(table: Table, outer: int, inner: int) -> bool:
    """Whether rows that share a name in one column have several names in another."""
    names = {both for both in table.identities(outer, inner) if both[1]}
    return len(names) > len({name for name, _ in names})


def _lacks_track_column(table: Table, layout: Layout, options: TrackOptions) -> bool:
    """Whether the user's pairs name tracks, and not columns: there is one x, and times recur."""
    names = {name for pair in options.pairs for name in pair}
    keys = [name_key(title) for title in table.titles]
    if not names or set(map(name_key, names)) & set(keys) or "+" in "".join(names):
        return False
    has_one_x = keys.count("x") + keys.count("positionx") == 1
    if not has_one_x or (layout.time is None and layout.frame is None):
        return False
    moments = table.identities(layout.condition, layout.cell, layout.pair, layout.moment)
    return len(set(moments)) < 0.75 * len(moments)


def _tracker(table: Table) -> str:
    def has(*keys: str) -> bool:
        return all(table.find(key) is not None for key in keys)

    # An export's sides are trusted, so they must still have our names.
    is_exported = table.titles[:4] == ["replica", "time_s", "side", "position_um"]
    if is_exported and {side.lower() for side in table.labels(2)} <= {"left", "right", ""}:
        return EXPORT
    is_filmed = table.titles[:4] == ["pair", "time_s", "side", "position_um"]
    is_simulated = has("replica", "chromosome", *_OUR_POSITION)
    if is_simulated or (is_filmed and (has("y") or has("poleposition"))):
        return TIDY
    if has("sisterpairid", "sisterid") and (has("position1") or has("position2")):
        return KIT
    if has("positionx", "trackid") and (has("positiont") or has("frame", "quality")):
        return TRACKMATE
    if (has("positionx") or has("positionxreferenceframe")) and (has("unit") or has("category")):
        return IMARIS
    if has("tid", "x") and (has("pid") or has("cid") or has("cluster")):
        return MTRACKJ
    return LONG


def _position_columns(table: Table, options: TrackOptions, tracker: str) -> tuple[int, ...]:
    if options.position_columns:
        return tuple(table.column(name, "position_columns") for name in options.position_columns)
    # A KiT table may leave its first coordinate, just before the second, without a title.
    second = table.find("position2")
    if (
        tracker == KIT
        and table.find("position1") is None
        and second
        and not table.titles[second - 1]
    ):
        return tuple(i for i in (second - 1, second, table.find("position3")) if i is not None)
    for keys in [_OUR_POSITION] if tracker == TIDY else _POSITIONS:
        if table.find(keys[0]) is not None:
            found = [column for key in keys if (column := table.find(key)) is not None]
            # Going through the title refuses a name that two different columns share.
            return tuple(table.column(table.titles[i], "position_columns") for i in found)
    return ()


def _sister_columns(
    table: Table, options: TrackOptions
) -> tuple[tuple[tuple[int, ...], tuple[int, ...]], ...]:
    """In a wide table, the columns of each pair, and last those of the poles if they are named."""

    def columns(names: str, field: str) -> tuple[int, ...]:
        parts = [names] if names in table.titles else names.split("+")
        return tuple(table.column(part, field) for part in parts)

    if options.position_columns:
        return ()
    sisters = tuple(
        (columns(one, "pairs"), columns(other, "pairs")) for one, other in options.pairs
    )
    sisters = sisters or _left_and_right(table)
    if sisters and options.poles:
        sisters += ((columns(options.poles[0], "poles"), columns(options.poles[1], "poles")),)
    if len({len(one) for pair in sisters for one in pair}) > 1 or (
        options.pairs and len(sisters[0][0]) > 3
    ):
        named = option("pairs")
        if options.poles:
            named += f" and {option('poles')}"
        raise InputError(f"every sister in {named} needs the same coordinates, at most x+y+z.")
    return sisters


def _left_and_right(table: Table) -> tuple[tuple[tuple[int, ...], tuple[int, ...]], ...]:
    found: dict[str, list[tuple[int, int]]] = {}
    for left, title in enumerate(table.titles):
        match = _LEFT.fullmatch(key := name_key(title))
        if match and (right := table.find(key.replace("left", "right"))) is not None:
            found.setdefault("".join(match.groups()), []).append((left, right))
    if len({len(both) for both in found.values()}) > 1:
        return ()
    return tuple(
        (tuple(left for left, _ in both), tuple(right for _, right in both))
        for both in found.values()
    )


def _require_columns(table: Table, layout: Layout) -> None:
    problems = []
    if layout.time is None and layout.frame is None:
        problems.append(
            f"no column of times was found. Give {option('time_column')} or "
            f"{option('frame_column')}."
        )
    if not layout.sisters and not layout.position:
        problems.append(
            f"no column of positions was found. Give {option('position_columns')}, one for each "
            "coordinate; or, if each kinetochore has a column of its own, name two sisters' with "
            f"{option('pairs', ['A,B'])}."
        )
    if layout.position and layout.track is None:
        problems.append(f"no column tells the kinetochores apart. Give {option('track_column')}.")
    if problems:
        titles = ", ".join(title or str(i + 1) for i, title in enumerate(table.titles[:40]))
        raise InputError(*problems, f"its columns are: {titles}.")
    used = [column for columns in layout.coordinates for column in columns]
    used += [column for column in (layout.time, layout.frame, layout.track) if column is not None]
    if twice := [column for column in used if used.count(column) > 1]:
        raise InputError(f"{table.title(twice[0])} is used twice. Name each column once.")
