"""Quantities with units, as people type them. Inside the program all is µm, s and pN.

The number is parsed here, and pint sees single unit names only: its own parser reads "5,2" as 52
and drops a Unicode minus.
"""

import contextlib
import functools
import hashlib
import json
import math
import re
import unicodedata
from typing import TYPE_CHECKING, Any

from kinetochore_abm._version import __version__
from kinetochore_abm.cache import cache_folder
from kinetochore_abm.errors import InputError
from kinetochore_abm.files import write_whole

if TYPE_CHECKING:
    import pint

_LONGEST_TEXT = 100
_SUPERSCRIPTS = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-") | {"⁄": "/", "∕": "/", "μ": "u"})
_QUANTITY = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>\d{1,3}(?:[ _']\d{3})+(?![\d/])(?:[.,]\d+)?|[\d.,]*\d\.?)"
    r"(?:(?:[eE]| ?[x×*·] ?10\^)(?P<exponent>[-+]?\d+))? ?(?P<unit>.*)"
)
_UNIT_FACTOR = re.compile(
    r" ?(?P<operator>[/*·⋅.]|per )? ?(?P<name>[^\W\d]+|%)(?:\^?\(?(?P<power>[-+]?\d)\)?)?"
)
# Nothing in a spindle is this large: "PN" is a mistyped piconewton, not a petanewton.
_HUGE_PREFIXES = {"mega", "giga", "tera", "peta", "exa", "zetta", "yotta", "ronna", "quetta"}


def parse_quantity(text: str, unit: str) -> float:
    """The value of a text such as "5,2 nm/s" in `unit`. The unit "1" is a pure number."""
    match = _QUANTITY.fullmatch(_normalise(text)) if len(text) <= _LONGEST_TEXT else None
    if match is None:
        example = "1.5" if unit == "1" else f'"1.5 {unit}"'
        raise InputError(f'"{text[:_LONGEST_TEXT]}" is not a finite number. Write e.g. {example}.')
    digits = _plain_digits(match["digits"], text)
    number = float(f"{match['sign']}{digits}e{match['exponent'] or 0}")
    if not match["unit"] and unit != "1":
        raise InputError(f'"{text}" has no unit. Write e.g. "{text.strip()} {unit}".')
    try:
        value = convert(number, match["unit"], unit)
    except InputError as error:
        wanted = "a plain number" if unit == "1" else f"it in {unit} or a unit of that dimension"
        raise InputError(f'in "{text}", {error} Write {wanted}.') from None
    if not math.isfinite(value):
        raise InputError(f'"{text}" is too large. Write a finite number.')
    return value


def format_quantity(value: float, unit: str) -> str:
    """A text that `parse_quantity` reads back to exactly this value."""
    number = repr(float(value)).removesuffix(".0")
    return number if unit == "1" else f"{number} {unit.removeprefix('1')}"


def in_unit(value: str | float, unit: str) -> float:
    """A quantity given to a function: a text with a unit, or a number that is in `unit` already."""
    return parse_quantity(value, unit) if isinstance(value, str) else float(value)


def seconds(time: str | float) -> float:
    """A time given to a function: a text with a unit, or a number of seconds."""
    value = in_unit(time, "s")
    if not math.isfinite(value):
        raise InputError(f'{time} is not a finite time. Write e.g. "10 min".')
    return value


def convert(number: float, source: str, target: str) -> float:
    """A number in the unit `source`, expressed in the unit `target`."""
    if _unit_powers(source) == _unit_powers(target):
        return number
    factor, offset = _conversion(source, target)
    # Rounding away the factor's last bits makes "5.2 nm/s" and "0.312 um/min" the same number.
    return float(f"{number * factor + offset:.14g}")


@functools.cache
def _conversion(source: str, target: str) -> tuple[float, float]:
    """Factor and offset. They are kept on disk, because pint takes most of a second to load."""
    key = [__version__, source, target]
    path = cache_folder("units") / hashlib.sha256(repr(key).encode()).hexdigest()[:24]
    with contextlib.suppress(OSError, ValueError, TypeError):
        *saved_key, factor, offset = json.loads(path.read_bytes())
        if saved_key == key:
            return float(factor), float(offset)
    import pint

    have, want = (_pint_unit(_unit_powers(unit)) for unit in (source, target))
    try:
        offset, one, two = (float(_registry().Quantity(x, have).m_as(want)) for x in (0, 1, 2))
    except pint.PintError:
        raise InputError(f"the unit '{source}' has the wrong dimension.") from None
    if not math.isclose(two - one, one - offset):
        raise InputError(f"the unit '{source}' is not a linear one.")
    with contextlib.suppress(OSError):
        write_whole(path, json.dumps([*key, one - offset, offset]))
    return one - offset, offset


def working_unit_problem(unit: str) -> str | None:
    """Why numbers in this unit could not meet those in µm, s and pN in one formula, if so."""
    try:
        for name in _unit_powers(unit).keys() - {"um", "s", "pN"}:
            powers = dict(_pint_unit({name: 1}).dimensionality)
            force, length, time = (powers.pop(f"[{d}]", 0) for d in ("mass", "length", "time"))
            working = f"pN^{force:g} um^{length - force:g} s^{time + 2 * force:g}"
            if not powers and (force or length or time) and convert(1, name, working) != 1:
                return (
                    f"laws work in um, s and pN, so '{unit}' would be off by a factor. Declare it "
                    "in those; its default and scenario files may still use any unit."
                )
    except InputError as error:
        return str(error)
    return None


def _normalise(text: str) -> str:
    text = re.sub("[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text)
    text = unicodedata.normalize("NFKC", text).translate(_DASHES).replace("**", "^")
    return " ".join(text.replace("\u200b", "").split())


def _plain_digits(digits: str, text: str) -> str:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f'the comma in "{text}" may mark decimals or thousands. '
            f"Write {digits.replace(',', '.')} or {digits.replace(',', '')}."
        )
    plain = re.sub("[ _']", "", digits).replace(",", ".")
    if plain.count(".") > 1:
        raise InputError(f'"{text}" has several separators. Write only a decimal point.')
    return plain


@functools.cache
def _unit_powers(unit: str) -> dict[str, int]:
    """Split "pN s/um" into {"pN": 1, "s": 1, "um": -1}."""
    rest = re.sub(r"^1 ?(?=/|$)", "", _normalise(unit))
    powers: dict[str, int] = {}
    if bracketed := re.fullmatch(r"(.*?) ?/ ?\(([^()/]+)\)", rest):
        rest = bracketed[1]
        powers = {name: -power for name, power in _unit_powers(bracketed[2]).items()}
    while rest:
        factor = _UNIT_FACTOR.match(rest)
        if factor is None:
            raise InputError(f"'{unit}' is not a unit.")
        direction = -1 if factor["operator"] in ("/", "per ") else 1
        name = factor["name"].replace("%", "percent")
        powers[name] = powers.get(name, 0) + direction * int(factor["power"] or 1)
        rest = rest[factor.end() :]
    return powers


def _pint_unit(powers: dict[str, int]) -> Any:
    registry = _registry()
    names: dict[str, int] = {}
    for name, power in powers.items():
        readings = registry.parse_unit_name(name)
        if not readings or readings[0][0] in _HUGE_PREFIXES:
            raise InputError(f"'{name}' is not a known unit (capitals matter).")
        full_name = registry.get_name(name)
        names[full_name] = names.get(full_name, 0) + power
    return registry.Unit(registry.UnitsContainer({n: p for n, p in names.items() if n and p}))


@functools.cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint

    return pint.UnitRegistry()
