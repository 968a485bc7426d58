"""Trackers' own files as tables: TrackMate's two kinds of XML, and MTrackJ's data file."""

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks.formats.column_units import PIXELS, unit_named
from kinetochore_abm.io.tracks.formats.headers import Row
from kinetochore_abm.io.tracks.formats.numbers import Number
from kinetochore_abm.io.tracks.formats.table import Table
from kinetochore_abm.io.tracks.formats.xml_elements import Element, read_elements
from kinetochore_abm.io.tracks.wording import counted

_SPOT_FEATURES = ("POSITION_X", "POSITION_Y", "POSITION_Z", "POSITION_T", "FRAME")


def trackmate_table(text: str, notes: list[str]) -> Table:
    """The spots of a TrackMate project, or of its "Export tracks to XML file"."""
    elements = read_elements(text)
    root = elements[0]
    if root.tag == "TrackMate":
        model = next((one.attributes for one in elements if one.tag == "Model"), {})
        length, time = model.get("spatialunits", ""), model.get("timeunits", "")
        rows = _project_spots(elements, notes)
    elif root.tag == "Tracks":
        length, time = root.attributes.get("spaceUnits", ""), root.attributes.get("timeUnits", "")
        rows = _exported_spots(elements)
    else:
        raise InputError(
            f"is XML that begins with <{root.tag[:40]}>, and only TrackMate's is read. Export the "
            "tracks as CSV, a row for each time."
        )
    if not rows:
        raise InputError("holds no tracks. In TrackMate, track the spots and save again.")
    units = [None, *[unit_named(length)] * 3, unit_named(time), None]
    return Table(["TRACK_ID", *_SPOT_FEATURES], units, rows)


def _project_spots(elements: list[Element], notes: list[str]) -> list[Row]:
    """A project lists spots by frame, and a track as the links between them."""
    track_of: dict[str, str] = {}
    track = ""
    for element in elements:
        if element.tag == "Track":
            track = _attribute(element, "TRACK_ID")
        elif element.tag == "Edge":
            for end in ("SPOT_SOURCE_ID", "SPOT_TARGET_ID"):
                track_of[_attribute(element, end)] = track
    shown = tracks = set(track_of.values())
    if any(element.tag == "FilteredTracks" for element in elements):
        shown = {_attribute(one, "TRACK_ID") for one in elements if one.tag == "TrackID"}
    if hidden := tracks - shown:
        if hidden == tracks:
            raise InputError("its track filters hide every track. Loosen them in TrackMate.")
        notes.append(f"Dropped {counted(len(hidden), 'track')} that TrackMate's filters hide.")
    return [
        (spot.line, [track, *(Number(_attribute(spot, name)) for name in _SPOT_FEATURES)])
        for spot in elements
        if spot.tag == "Spot" and (track := track_of.get(_attribute(spot, "ID"), "")) in shown
    ]


def _exported_spots(elements: list[Element]) -> list[Row]:
    """The export has no names for its tracks, and its `t` counts frames."""
    # TrackMate itself takes 1 where a movie has no interval, and the reader warns of that.
    interval = _number(elements[0], "frameInterval") or 1.0
    rows: list[Row] = []
    track = -1
    for element in elements:
        if element.tag == "particle":
            track += 1
        elif element.tag == "detection":
            position = [Number(_attribute(element, name)) for name in "xyz"]
            frame = _number(element, "t")
            times = [Number.of(frame * interval), Number.of(frame)]
            rows.append((element.line, [str(track), *position, *times]))
    return rows


def _attribute(element: Element, name: str) -> str:
    if name not in element.attributes:
        raise InputError(f"line {element.line}: <{element.tag}> has no {name}.")
    return element.attributes[name]


def _number(element: Element, name: str) -> float:
    text = _attribute(element, name)
    try:
        return float(text)
    except ValueError:
        raise InputError(f"line {element.line}: {name} is '{text[:40]}', not a number.") from None


def mtrackj_table(text: str) -> Table:
    """The points of an .mdf file, which are in pixels, slices and frames."""
    points: list[tuple[int, str, str, list[str]]] = []
    cluster = track = visible = ""
    for line, content in enumerate(text.split("\n"), start=1):
        keyword, *values = content.split() or [""]
        if keyword == "Cluster" and values:
            cluster = values[0]
        elif keyword == "Track" and values:
            track, visible = values[0], "false" if "false" in values[1:] else "true"
        elif keyword == "Point":
            if len(values) < 5:
                raise InputError(f"line {line}: a point needs its number, x, y, z and frame.")
            points.append((line, cluster, track, [*map(Number, values[1:5]), visible]))
    if not points:
        raise InputError("holds no tracks. In MTrackJ, add them and save again.")
    # Each cluster numbers its tracks from 1.
    several = len({cluster for _, cluster, _, _ in points}) > 1
    rows = [
        (line, [cluster, f"{cluster}-{track}" if several else track, *values])
        for line, cluster, track, values in points
    ]
    titles = ["cluster", "TID", "x", "y", "z", "frame", "track visible"]
    return Table(titles, [None, None, PIXELS, PIXELS, PIXELS, None, None], rows)
