"""Parameters: the fields of a law, a plugin or a scenario table, with their units and bounds."""

import functools
import math
import numbers
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import attrs
import numpy as np

from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.units import convert, format_quantity, parse_quantity

Owner = TypeVar("Owner")
Form = Callable[[float, str], object]

_UNIT = "kinetochore_abm.unit"
_BOUNDS = "kinetochore_abm.bounds"
_PER_SIDE = "kinetochore_abm.per_side"
_COMPARISONS = {
    "above": operator.gt,
    "at least": operator.ge,
    "below": operator.lt,
    "at most": operator.le,
    "other than": operator.ne,
}
_LARGEST = 1e308
_PLAIN_KINDS = {"float": float, "int": int, "bool": bool, "str": str}
_BOOLEAN_WORDS = {"true": True, "yes": True, "false": False, "no": False}


def quantity(
    unit: str,
    *,
    default: Any = attrs.NOTHING,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
    other_than: float | None = None,
) -> Any:
    """Declare a plugin's parameter: an attrs field that holds a number, or an array, in a unit.

    Scenario files may give it in any unit of that dimension.

    Parameters
    ----------
    unit : str
        The unit that the law gets it in. Laws work in µm, s and pN, so build it from "um",
        "s" and "pN". "1" is a pure number.
    default : str, float, list or None, optional
        A text with a unit, or a number in `unit`. Without one, the scenario must give a
        value.
    above, at_least, below, at_most, other_than : float, optional
        Bounds on the value, in `unit`.

    Returns
    -------
    attrs field
        To be assigned in the body of a class marked `@attrs.frozen`.

    Examples
    --------
    >>> import attrs
    >>> @attrs.frozen
    ... class Trap:
    ...     stiffness: float = kabm.quantity("pN/um", above=0)
    >>> Trap("0.05 pN/nm")
    Trap(stiffness=50.0)
    """
    limits = (above, at_least, below, at_most, other_than)
    bounds = {name: x for name, x in zip(_COMPARISONS, limits, strict=True) if x is not None}

    low = max(x for x in (-_LARGEST, above, at_least) if x is not None)
    high = min(x for x in (_LARGEST, below, at_most) if x is not None)

    def converted(value: Any) -> Any:
        if type(value) is float and low < value < high and value != other_than:
            return value  # Each stair of a ramp checks all of an object's values again.
        if value is None and default is None:
            return None
        if not _is_list(value):
            return _bounded(_number(value, unit), unit, bounds)
        array = np.array([converted(item) for item in value], dtype=float)
        array.flags.writeable = False
        return array

    return attrs.field(
        default=default,
        converter=converted,
        eq=_comparable,
        metadata={_UNIT: unit, _BOUNDS: bounds},
    )


def count(*, default: int | None, at_least: int, at_most: int, per_side: bool = False) -> Any:
    """An attrs field that holds a whole number. `per_side`, it may hold two, and those may be 0."""
    bounds = {"at least": at_least, "at most": at_most}
    return attrs.field(default=default, metadata={_BOUNDS: bounds, _PER_SIDE: per_side})


@attrs.frozen
class Quantity:
    """A number with its unit, which stands where a scenario file has a text such as "5 nm"."""

    number: float
    unit: str

    def __str__(self) -> str:
        return format_quantity(self.number, self.unit)


@attrs.frozen
class Parameter:
    """One field as a scenario file sees it."""

    name: str
    attribute: str
    kind: type | None
    unit: str
    default: Any
    bounds: Mapping[str, float]
    per_side: bool = False

    @property
    def required(self) -> bool:
        return self.default is attrs.NOTHING

    def read(self, value: Any) -> Any:
        """Check a value as it stands in a scenario file, and return it as the field holds it."""
        if value is None and self.default is None:
            return None
        if self.kind is np.ndarray:
            if not _is_list(value):
                raise InputError(f"found {_shown(value)}. Write a list, as in [{self.example}].")
            return np.array([self._read_item(item) for item in value], dtype=float)
        if self.kind is float:
            return self._read_number(value)
        if self.per_side and _is_list(value):
            return self._read_sides(value)
        if self.kind is int:
            return _bounded(_whole_number(value), "1", self.bounds)
        if self.kind is bool:
            word = str(value).strip().lower()
            if word not in _BOOLEAN_WORDS:
                raise InputError(f"found {_shown(value)}. Write true or false.")
            return _BOOLEAN_WORDS[word]
        if self.kind is str and not isinstance(value, str):
            raise InputError(f"found {_shown(value)}. Write a text in quotes.")
        return value

    def write(self, value: Any, form: Form = format_quantity) -> Any:
        """A value as a scenario file holds it, or as a `Quantity`. `read` gives it back exactly."""
        if self.kind is np.ndarray and _is_list(value):
            return [self.write(item, form) for item in value]
        if self.kind not in (float, np.ndarray) or not isinstance(value, numbers.Real):
            return value
        return float(value) if self.unit == "1" else form(float(value), self.unit)

    def converted(self, value: Any) -> Any:
        """As `read`, which also takes a plain number, in µm, s and pN."""
        if type(value) is float and self.kind is float and abs(value) < _LARGEST:
            return value  # A field with bounds checks them itself.
        return self.read(self.write(value, Quantity))

    @property
    def example(self) -> str:
        """A value of the right form, for messages."""
        if isinstance(self.default, str):
            return f'"{self.default}"'
        return _shown(self.write(1.0))

    def _read_sides(self, value: Any) -> int | tuple[int, int]:
        if len(value) != 2:
            raise InputError(f"found {_shown(value)}. Write one number, or two as [left, right].")
        bounds = {**self.bounds, "at least": 0}
        left, right = (_bounded(_whole_number(item), "1", bounds) for item in value)
        return left if left == right >= self.bounds["at least"] else (left, right)

    def _read_item(self, item: Any) -> Any:
        return self.read(item) if _is_list(item) else self._read_number(item)

    def _read_number(self, value: Any) -> float:
        number = _number(value, self.unit)
        if self.unit != "1" and not isinstance(value, str | Quantity):
            raise InputError(f'found {value}, which has no unit. Write e.g. "{value} {self.unit}".')
        return float(_bounded(number, self.unit, self.bounds, found=value))


def parameters_of(cls: type) -> dict[str, Parameter]:
    """The parameters of an attrs class, by name."""
    return dict(_parameters_of(cls))


@functools.lru_cache(maxsize=256)
def _parameters_of(cls: type) -> Mapping[str, Parameter]:
    return {
        field.alias: Parameter(
            name=field.alias,
            attribute=field.name,
            kind=_kind(field),
            unit=field.metadata.get(_UNIT, "1"),
            default=field.default,
            bounds=field.metadata.get(_BOUNDS, {}),
            per_side=field.metadata.get(_PER_SIDE, False),
        )
        for field in attrs.fields(cls)
        if field.init
    }


def parameter_at(owners: Mapping[str, Any], key: str) -> Parameter:
    """The parameter of a dotted key, from the objects that hold parameters, by table."""
    table, _, name = key.rpartition(".")
    return parameters_of(type(owners[table]))[name]


def written_values(owner: object, form: Form = format_quantity) -> dict[str, Any]:
    """An object's parameters as a scenario table. Those that are None are left out."""
    return {
        name: parameter.write(value, form)
        for name, parameter in parameters_of(type(owner)).items()
        if (value := getattr(owner, parameter.attribute)) is not None
    }


def changed(owner: Owner, values: Mapping[str, Any]) -> Owner:
    """A copy of an object with new values, each a text with a unit or a number in µm, s, pN."""
    parameters = parameters_of(type(owner))
    for name in values:
        if name not in parameters:
            raise InputError(f"there is no parameter '{name}'. {suggest(name, parameters)}")
    read = {name: parameters[name].converted(x) for name, x in values.items()}
    return attrs.evolve(owner, **read)  # type: ignore[misc]


def _kind(field: "attrs.Attribute[Any]") -> type | None:
    """What a field holds, from its annotation, which may be a type or the text of one."""
    annotation = field.type.__name__ if type(field.type) is type else str(field.type)
    plain = _PLAIN_KINDS.get(re.sub(r" \| None$|^(typing\.)?Optional\[|\]$", "", annotation))
    listed = re.search(r"array|(list|tuple|sequence)\[(float|int)", annotation, re.IGNORECASE)
    if _PER_SIDE in field.metadata:
        return int
    if _UNIT in field.metadata:
        is_list = listed or annotation in ("list", "tuple") or _is_list(field.default)
        return np.ndarray if is_list else float
    if field.type is None and type(field.default) in _PLAIN_KINDS.values():
        return type(field.default)
    return np.ndarray if listed and listed[0].lower() == "array" else plain


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _number(value: Any, unit: str) -> float:
    if isinstance(value, str):
        return parse_quantity(value, unit)
    if isinstance(value, Quantity):
        value = convert(value.number, value.unit, unit)
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and abs(value) < _LARGEST):
        example = "1.5" if unit == "1" else f'"1.5 {unit}"'
        raise InputError(f"found {_shown(value)}. Write a finite number, as in {example}.")
    return float(value)


def _whole_number(value: Any) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d{1,30}\s*", value):
        return int(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, float) and math.isfinite(value) and value.is_integer():
        return int(value)
    raise InputError(f"found {_shown(value)}. Write a whole number.")


def _bounded(value: Any, unit: str, bounds: Mapping[str, float], found: Any = None) -> Any:
    if all(_COMPARISONS[name](value, limit) for name, limit in bounds.items()):
        return value
    allowed = " and ".join(
        f"{name} {limit if unit == '1' else format_quantity(limit, unit)}"
        for name, limit in bounds.items()
    )
    raise InputError(f"found {_shown(value if found is None else found)}. Write a value {allowed}.")


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{str(value)[:80]}"' if isinstance(value, str | Quantity) else str(value)[:80]


def _comparable(value: Any) -> Any:
    return (value.shape, value.tobytes()) if isinstance(value, np.ndarray) else value
