"""A spindle's objects as the records that their compiled methods work on, and back."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.engine.compiler.objects import list_fields, marker, variables_dtype
from kinetochore_abm.model import Kinetochore, Linker, Microtubule, Spindle
from kinetochore_abm.model.event_clock import EventClock
from kinetochore_abm.model.state import (
    TIP_STATE,
    read_tips,
    read_variables,
    variables_width,
    write_tips,
    write_variables,
)

# Where each field of `TIP_STATE` lies in a microtubule's record.
_TIP_PATHS = {
    "position": ("position",),
    "growing": ("growing",),
    "attached": ("linker", "attached"),
}
for _field in ("key", "count", "left"):
    _TIP_PATHS |= {
        f"switch_{_field}": ("clock", _field),
        f"bond_{_field}": ("linker", "clock", _field),
    }
_KINETOCHORE_FIELDS = ("position", "velocity", "attached_count", "total_tension")


class Records:
    """It keeps alive the arrays that the records refer to."""

    def __init__(self, spindle: Spindle) -> None:
        tip, kinetochore, whole = _dtypes(variables_width(spindle.laws))
        self.spindle = np.zeros(1, whole)
        self._kinetochores = np.zeros(len(spindle.kinetochores), kinetochore)
        self._tips = [np.zeros(len(k.microtubules), tip) for k in spindle.kinetochores]
        for name in ("time", "pole", "linker_weight"):
            self.spindle[name] = getattr(spindle, name)
        self.spindle["motion"] = (spindle.motion.friction, spindle.motion.clamped_velocity)
        _refer(self.spindle[0], "kinetochores", self._kinetochores)
        for own, record, tips in zip(
            spindle.kinetochores, self._kinetochores, self._tips, strict=True
        ):
            for name in _KINETOCHORE_FIELDS:
                record[name] = getattr(own, name)
            _refer(record, "microtubules", tips)
            rows = read_tips(own)
            for name, path in _TIP_PATHS.items():
                _field_of(tips, path)[:] = rows[name]
        self._variables = read_variables(spindle)
        for records, rows in self._with_variables():
            for name in rows.dtype.names or ():
                records[name] = rows[name]

    def write_into(self, spindle: Spindle) -> None:
        spindle.time = float(self.spindle["time"][0])
        for own, record, tips in zip(
            spindle.kinetochores, self._kinetochores, self._tips, strict=True
        ):
            for name in _KINETOCHORE_FIELDS:
                setattr(own, name, record[name].item())
            rows = np.empty(len(tips), TIP_STATE)
            for name, path in _TIP_PATHS.items():
                rows[name] = _field_of(tips, path)
            write_tips(own, rows)
        for records, rows in self._with_variables():
            for name in rows.dtype.names or ():
                rows[name] = records[name]
        write_variables(spindle, self._variables)

    def _with_variables(self) -> list[tuple[NDArray[Any], NDArray[Any]]]:
        """Each array of records of variables, with its rows of `read_variables`."""
        if not len(self._variables):
            return []
        owners = [self.spindle, self._kinetochores, *self._tips]
        parts = np.split(self._variables, np.cumsum([len(owner) for owner in owners])[:-1])
        return [(owner["variables"], rows) for owner, rows in zip(owners, parts, strict=True)]


@functools.cache
def _dtypes(width: int) -> tuple[np.dtype[Any], ...]:
    def record(cls: type, *fields: tuple[str, Any]) -> np.dtype[Any]:
        return np.dtype([marker(cls), *fields], align=True)

    variables = ("variables", variables_dtype(width))
    clock = ("clock", record(EventClock, ("key", "u8"), ("count", "i8"), ("left", "f8")))
    linker = ("linker", record(Linker, ("attached", "?"), clock))
    tip = record(Microtubule, ("position", "f8"), ("growing", "?"), linker, clock, variables)
    numbers = [(name, "i8" if name.endswith("count") else "f8") for name in _KINETOCHORE_FIELDS]
    kinetochore = record(Kinetochore, *numbers, variables, *list_fields("microtubules", tip))
    motion = ("motion", np.dtype([("friction", "f8"), ("clamped_velocity", "f8")], align=True))
    numbers = [(name, "f8") for name in ("time", "pole", "linker_weight")]
    return (
        tip,
        kinetochore,
        record(Spindle, *numbers, motion, variables, *list_fields("kinetochores", kinetochore)),
    )


def _refer(record: np.void, name: str, array: NDArray[Any]) -> None:
    record[f"{name}_address"], record[f"{name}_length"] = array.ctypes.data, len(array)


def _field_of(records: NDArray[Any], path: tuple[str, ...]) -> NDArray[Any]:
    return functools.reduce(lambda array, name: array[name], path, records)
