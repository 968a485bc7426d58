"""Numbers from one unit to another. pint gives the factors, and sees single unit names only."""

import contextlib
import functools
import hashlib
import json
import math
from pathlib import Path
from typing import Any

from kinetochore_abm._version import __version__
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.cache import cache_folder
from kinetochore_abm.core.files.output import write_whole
from kinetochore_abm.core.units.names import is_angle, meaning, registry
from kinetochore_abm.core.units.notation import unit_powers


def convert(number: float, source: str, target: str) -> float:
    """A number in the unit `source`, expressed in the unit `target`."""
    if unit_powers(source) == unit_powers(target):
        return number
    factor, offset = _conversion(source, target)
    # Rounding away the factor's last bits makes "5.2 nm/s" and "0.312 um/min" the same number.
    return float(f"{number * factor + offset:.14g}")


def working_unit_problem(unit: str) -> str | None:
    """Why numbers in this unit could not meet those in µm, s and pN in one formula, if so."""
    try:
        # A law that takes an energy in kT uses it as a pure number, as in exp(-barrier).
        for name in unit_powers(unit).keys() - {"um", "s", "pN", "kT"}:
            powers = dict(_pint_unit(_meanings(name, name)).dimensionality)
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


@functools.cache
def _conversion(source: str, target: str) -> tuple[float, float]:
    """Factor and offset. They are kept on disk, because pint takes most of a second to load."""
    key = [__version__, _rules_hash(), source, target]
    path = cache_folder("units") / hashlib.sha256(repr(key).encode()).hexdigest()[:24]
    with contextlib.suppress(OSError, ValueError, TypeError):
        *saved_key, factor, offset = json.loads(path.read_bytes())
        if saved_key == key:
            return float(factor), float(offset)
    factor, offset = _derive_conversion(source, target)
    with contextlib.suppress(OSError):
        write_whole(path, json.dumps([*key, factor, offset]))
    return factor, offset


@functools.cache
def _rules_hash() -> str:
    """Stands for this package's source, so that no factor outlives the rules that gave it."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _derive_conversion(source: str, target: str) -> tuple[float, float]:
    import pint

    have, want = _meanings(source, target), _meanings(target, target)
    if _pint_unit(have).dimensionality != _pint_unit(want).dimensionality:
        read_as = f" It reads as {_pint_unit(have)}." if have else ""
        raise InputError(f"the unit '{source}' has the wrong dimension.{read_as}")
    _settle_turns(have, want, source)
    try:
        offset, one, two = (
            float(registry().Quantity(x, _pint_unit(have)).m_as(_pint_unit(want)))
            for x in (0, 1, 2)
        )
    except pint.PintError:
        offset = one = two = math.nan
    if not math.isclose(two - one, one - offset):
        raise InputError(f"the unit '{source}' is not a linear one.")
    return one - offset, offset


def _settle_turns(have: dict[str, int], want: dict[str, int], source: str) -> None:
    """Leave a cycle at 2π where it meets an angle, and elsewhere let it count as one."""
    given, asked = ([unit for unit in side if is_angle(unit)] for side in (have, want))
    hertz_given, hertz_asked = (any(u.endswith("hertz") for u in side) for side in (have, want))
    is_ambiguous = (
        (hertz_given and asked)
        or (hertz_asked and given)
        or ("turn" in have and not want)
        # Radians a second are 1/s in the SI, but a rate in degrees is no rate of events.
        or (want == {"second": -1} and any(not unit.endswith("radian") for unit in given))
    )
    if is_ambiguous:
        raise InputError(f"'{source}' may count cycles or radians here, which differ by 2π.")
    if not (given or asked):
        have.pop("turn", None)
        want.pop("turn", None)


def _meanings(unit: str, target: str) -> dict[str, int]:
    powers: dict[str, int] = {}
    for name, exponent in unit_powers(unit).items():
        for full_name, power in meaning(name, unit_powers(target)).items():
            powers[full_name] = powers.get(full_name, 0) + exponent * power
    return {name: power for name, power in powers.items() if power}


def _pint_unit(powers: dict[str, int]) -> Any:
    return registry().Unit(registry().UnitsContainer(powers))
