"""Numbers from one unit to another. pint gives the factors, and sees single unit names only."""

import functools
import re
import threading
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.units.notation import unit_powers

if TYPE_CHECKING:
    import pint

# With a prefix these are slips: "umin" is no microminute.
_NEVER_PREFIXED = {"minute", "hour", "day", "week", "year", "inch", "cycle"}
_REGISTRY_LOCK = threading.Lock()
_UNCALIBRATED = re.compile(r"(?i)(px|pix|pixel|voxel|frame)s?|fps")


def convert(number: float, source: str, target: str) -> float:
    """A number in the unit `source`, expressed in the unit `target`."""
    if unit_powers(source) == unit_powers(target):
        return number
    # Rounding away the factor's last bits makes "5.2 nm/s" and "0.312 um/min" the same number.
    return float(f"{number * _factor(source, target):.14g}")


def working_unit_problem(unit: str) -> str | None:
    """Why numbers in this unit could not meet those in µm, s and pN in one formula, if so."""
    try:
        # A law that takes an energy in kT uses it as a pure number, as in exp(-barrier).
        names = unit_powers(unit).keys() - {"um", "s", "pN", "kT"}
    except InputError as error:
        return str(error)
    for name in filter(_full_name, names):
        powers: dict[str, Any] = dict(_pint_unit(name).dimensionality)
        force, length, time = (powers.pop(f"[{d}]", 0) for d in ("mass", "length", "time"))
        working = f"pN^{force:g} um^{length - force:g} s^{time + 2 * force:g}"
        if not powers and (force or length or time) and convert(1, name, working) != 1:
            return (
                f"laws work in um, s and pN, so '{unit}' would be off by a factor. Declare it "
                "in those; its default and scenario files may still use any unit."
            )
    return None


@functools.cache
def _factor(source: str, target: str) -> float:
    # A plugin may declare a unit of its own, such as AU, which stands on both sides.
    shared = unit_powers(source).items() & unit_powers(target).items()
    own_names = {name for name, _ in shared if not _full_name(name)}
    have, want = _pint_unit(source, own_names), _pint_unit(target, own_names)
    if have.dimensionality != want.dimensionality:
        read_as = f" It reads as {have}." if unit_powers(source) else ""
        raise InputError(f"the unit '{source}' has the wrong dimension.{read_as}")
    if not unit_powers(target) and "cycle" in map(_full_name, unit_powers(source)):
        raise InputError(f"'{source}' may count cycles or radians here, which differ by 2π.")
    return float(_registry().convert(1.0, have, want))


def _pint_unit(unit: str, left_out: Collection[str] = ()) -> "pint.Unit":
    product = _registry().Unit("")
    for name, power in unit_powers(unit).items():
        if name in left_out:
            continue
        if _UNCALIBRATED.fullmatch(name):
            raise InputError(
                f"'{name}' has no fixed size. Convert it with the pixel size or the frame interval."
            )
        if not (full_name := _full_name(name)):
            raise InputError(f"'{name}' is not a known unit (capitals matter).")
        product *= _registry().Unit(full_name) ** power
    return product


def _full_name(name: str) -> str | None:
    """pint's name for a typed one, if it has one."""
    for prefix, unit, _ in _registry().parse_unit_name(name):
        if not (prefix and unit in _NEVER_PREFIXED):
            return prefix + unit
    # A word, unlike a symbol, may have capitals: "Min" and "Millisecond", but not "Ms" or "Msec".
    word = name.lower()
    readings = _registry().parse_unit_name(word) if len(word) > 2 else ()
    return next((prefix + unit for prefix, unit, _ in readings if word.startswith(prefix)), None)


def _registry() -> "pint.UnitRegistry[float]":
    with _REGISTRY_LOCK:  # Two threads must not each make one, since their units do not mix.
        return _only_registry()


@functools.cache
def _only_registry() -> "pint.UnitRegistry[float]":
    import pint

    return pint.UnitRegistry(Path(__file__).with_name("definitions.txt"))
