"""What the name of a unit means in a laboratory, where pint would take it for something else."""

import functools
from collections.abc import Collection
from typing import TYPE_CHECKING

from kinetochore_abm.core.errors import InputError

if TYPE_CHECKING:
    import pint

THERMAL_ENERGY = "4.11 pN * nm"  # k_B T at 298 K.

_PIXELS = "counts pixels, which have no fixed size. Multiply by the pixel size."
_FRAMES = "counts frames, which have no fixed duration. Convert it with the frame interval."
_BASE_PAIRS = "is not read as a length: a base pair's depends on how the DNA is packed."
_OTHER_MEANING = "is not read, since it would be taken for the unit {}."

# Spellings that pint lacks or misreads, in lower case, and what they stand for.
_SPELLINGS: dict[str, dict[str, int]] = {
    word: powers
    for words, powers in (
        ("event events catastrophe catastrophes rescue rescues switch switches times", {}),
        ("cyc cycle cycles rev revs oscillation oscillations", {"turn": 1}),
        ("rpm cpm", {"turn": 1, "minute": -1}),
        ("rps cps", {"turn": 1, "second": -1}),
        ("sec secs second seconds", {"second": 1}),
        ("min mins minute minutes", {"minute": 1}),
        ("hr hrs hour hours", {"hour": 1}),
        ("micron microns", {"micron": 1}),
    )
    for word in words.split()
}
_EXACT_SPELLINGS = {
    "kT": {"thermal_energy": 1},
    "mn": {"minute": 1},
    "revolutions_per_minute": _SPELLINGS["rpm"],
    "revolutions_per_second": _SPELLINGS["rps"],
}
# Refused as typed.
_MISLEADING_SPELLINGS = {
    word: reason
    for words, reason in (
        ("px pxs pix pixel pixels Pixel Pixels voxel voxels", _PIXELS),
        ("frame frames Frame Frames fps FPS", _FRAMES),
        ("bp kb kbp", _BASE_PAIRS),
        ("a A", "is not read: ångströms are Å, and years are yr."),
        ("u mu", "is not read: micrometres are um, and daltons are Da."),
        ("hs", "is not read: hours are h."),
        ("kt", "is not read: the thermal energy is kT."),
        ("au AU", "is not read: arbitrary units have no size."),
        ("c pc mil mils nmi th pole poles rod rods link links chain chains", _OTHER_MEANING),
        ("alpha α zeta ζ", _OTHER_MEANING),
    )
    for word in words.split()
}
# Refused by pint's name for them, so in every spelling and with every prefix.
_MISLEADING_UNITS = dict.fromkeys(
    ["pixel", "css_pixel", "pixels_per_inch", "pixels_per_centimeter", "bits_per_pixel"], _PIXELS
) | dict.fromkeys(["point", "pica", "bit", "byte", "baud", "curie", "rutherford"], _OTHER_MEANING)
# With a prefix these are slips: "umin" is no microminute, and "nc" no fraction of light's speed.
_NEVER_PREFIXED = {"minute", "hour", "day", "turn", "speed_of_light", "knot", "mile", "mil"}
# Nothing in a spindle is this large: "PN" is a mistyped piconewton, not a petanewton.
_HUGE_PREFIXES = {"mega", "giga", "tera", "peta", "exa", "zetta", "yotta", "ronna", "quetta"}


def meaning(name: str, declared: Collection[str]) -> dict[str, int]:
    """A typed name as powers of pint's units.

    `declared` holds the names in the unit that is asked for. A field in bits may be given in bytes
    or kilobits, though no rate may.
    """
    spelt = _EXACT_SPELLINGS.get(name, _SPELLINGS.get(name.lower()))
    if spelt is not None:
        return spelt
    prefix, unit = _reading(name)
    reason = _MISLEADING_SPELLINGS.get(name) or _MISLEADING_UNITS.get(unit)
    if reason and not _is_declared(name, unit, declared):
        raise InputError(f"'{name}' {reason.format((prefix + unit).replace('_', ' '))}")
    if not unit or prefix in _HUGE_PREFIXES or (prefix and unit in _NEVER_PREFIXED):
        raise InputError(f"'{name}' is not a known unit (capitals matter).")
    return {full_name: 1} if (full_name := registry().get_name(name)) else {}


def is_angle(unit: str) -> bool:
    """Whether one of pint's units is an angle. A turn may as well be a count, so it is not."""
    return unit != "turn" and _root(unit) == "radian"


@functools.cache
def registry() -> "pint.UnitRegistry[float]":
    import pint

    units: pint.UnitRegistry[float] = pint.UnitRegistry()
    units.define(f"thermal_energy = {THERMAL_ENERGY}")
    return units


def _reading(name: str) -> tuple[str, str]:
    """The prefix and the unit that pint finds in a name; empty if it finds none."""
    readings = registry().parse_unit_name(name)
    exact = [reading for reading in readings if not reading[0]]
    return (exact or readings)[0][:2] if readings else ("", "")


def _root(unit: str) -> str:
    return str(registry().get_root_units(unit)[1])


def _is_declared(name: str, unit: str, declared: Collection[str]) -> bool:
    """Whether the field itself is in this unit, or in another of a kind outside mechanics."""
    if name in declared:
        return True
    kinds = {_root(own) for other in declared if (own := _reading(other)[1])}
    return bool(unit) and _root(unit) in kinds & {"bit", "ampere", "radian", "pixel"}
