"""A number with its unit, to and from text.

The number is parsed here: pint's own parser reads "5,2" as 52 and drops a Unicode minus.
"""

import functools
import itertools
import math
import re

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.units.conversion import convert
from kinetochore_abm.core.units.notation import normalise

_LONGEST_TEXT = 100
_QUANTITY = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>\d{1,3}(?:[ _']\d{3})+(?![\d/])(?:[.,]\d+)?|[\d.,]*\d\.?)"
    r"(?:(?:[eE]| ?[x×*·] ?10\^)(?P<exponent>[-+]?\d+))? ?(?P<unit>.*)"
)
_TIME_PART = re.compile(r"(\d+(?:\.\d+)?) ?([^\W\d]+)(?:,? and |, | )?")


@functools.lru_cache(maxsize=1024)  # Each chromosome reads the same events.
def parse_quantity(text: str, unit: str) -> float:
    """The value of a text such as "5,2 nm/s" in `unit`. The unit "1" is a pure number."""
    match = _QUANTITY.fullmatch(normalise(text)) if len(text) <= _LONGEST_TEXT else None
    if match is None:
        example = "1.5" if unit == "1" else f'"1.5 {unit}"'
        raise InputError(f'"{text[:_LONGEST_TEXT]}" is not a finite number. Write e.g. {example}.')
    digits = _plain_digits(match["digits"], text)
    number = float(f"{match['sign']}{digits}e{match['exponent'] or 0}")
    if not match["unit"] and unit != "1":
        raise InputError(f'"{text}" has no unit. Write e.g. "{text.strip()} {unit}".')
    try:
        if unit == "s" and (parts := _time_parts(match[0][match.start("digits") :])):
            value = math.copysign(_summed(parts, unit), number)
        else:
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


def _time_parts(text: str) -> list[tuple[float, str]]:
    """The numbers and units of a time such as "1 h 30 min"; none if it is not of that form."""
    parts = list(_TIME_PART.finditer(text))
    if len(parts) < 2 or "".join(part[0] for part in parts) != text or parts[0][2] in ("e", "E"):
        return []
    return [(float(part[1]), part[2]) for part in parts]


def _summed(parts: list[tuple[float, str]], unit: str) -> float:
    sizes = [convert(1, name, "s") for _, name in parts]
    if any(larger <= smaller for larger, smaller in itertools.pairwise(sizes)):
        raise InputError('the parts do not run from long to short, as in "1 h 30 min".')
    return float(f"{sum(convert(number, name, unit) for number, name in parts):.14g}")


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
