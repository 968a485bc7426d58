"""Units as they stand in column titles and in rows of units."""

import re
import unicodedata

PIXELS, FRAMES = "pixel", "frame"
MINUTES_SECONDS, HOURS_MINUTES = "min:s", "h:min"

_SPELLINGS = {
    "um": "um μm micron microns micrometer micrometers micrometre micrometres",
    "nm": "nm nanometer nanometers nanometre nanometres",
    "mm": "mm",
    "m": "m",
    PIXELS: "px pix pixel pixels voxel voxels",
    "s": "s sec secs second seconds",
    "ms": "ms msec millisecond milliseconds",
    "min": "min mins minute minutes",
    "h": "h hr hour hours",
    FRAMES: "frame frames",
    MINUTES_SECONDS: "mm:ss m:ss m:s min:s min:sec mm:ss.0 hh:mm:ss h:mm:ss h:m:s h:min:s",
    HOURS_MINUTES: "hh:mm h:mm h:min",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[/,_ .]\s*)([^\W\d_]+)")
_REFERENCE_FRAME = re.compile(r"(?i)reference[ _.]frame$")  # Imaris's own axes, and no unit


def unit_named(text: str) -> str | None:
    """The unit that a cell such as "(micron)" stands for, if it is a length or a time."""
    return _UNITS.get(_plain(text).strip("()[] ").lower())


def _plain(text: str) -> str:
    # "Âµ" is a UTF-8 micro sign that has been through a Windows code page. ImageJ may escape it.
    return unicodedata.normalize("NFKC", re.sub(r"Âµ|\\u00[bB]5", "µ", text))


def split_title(title: str) -> tuple[str, str | None]:
    """A column's name and unit, from a title such as "x (µm)", "time_s" or "t / min"."""
    if _REFERENCE_FRAME.search(title):
        return title, None
    for pattern in (_BRACKETED, _SUFFIXED):
        match = pattern.fullmatch(_plain(title))
        if match and match[1] and (unit := unit_named(match[2])):
            return match[1], unit
    return title, None
