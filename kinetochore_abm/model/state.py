"""A spindle's state as arrays, for the compiled engine and for checkpoints."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.model.kinetochore import Kinetochore
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.spindle import Spindle
from kinetochore_abm.model.variable_values import Variables

TIP_STATE = np.dtype(
    [
        ("position", "f8"),
        ("growing", "i8"),
        ("attached", "i8"),
        ("switch_key", "u8"),
        ("switch_count", "i8"),
        ("switch_left", "f8"),
        ("bond_key", "u8"),
        ("bond_count", "i8"),
        ("bond_left", "f8"),
    ]
)
_VARIABLE_ARRAYS = ("values", "left", "noise", "next_draw", "interval")
_VARIABLE_NUMBERS = {
    "key": "u8",
    "count": "i8",
    "first": "i8",
    "size": "i8",
    "longest_interval": "f8",
}


def read_tips(kinetochore: Kinetochore) -> NDArray[Any]:
    """One row of `TIP_STATE` for each of a kinetochore's microtubules."""
    rows = [
        (
            *(tip.position, bool(tip.growing), bool(tip.linker.attached)),
            *(tip.clock.key, tip.clock.count, tip.clock.left),
            *(tip.linker.clock.key, tip.linker.clock.count, tip.linker.clock.left),
        )
        for tip in kinetochore.microtubules
    ]
    return np.array(rows, dtype=TIP_STATE)


def write_tips(kinetochore: Kinetochore, rows: NDArray[Any]) -> None:
    """Put rows of `TIP_STATE` back into a kinetochore's microtubules."""
    for tip, row in zip(kinetochore.microtubules, rows.tolist(), strict=True):
        tip.position, tip.growing, tip.linker.attached = row[0], bool(row[1]), bool(row[2])
        switch, bond = tip.clock, tip.linker.clock
        switch.key, switch.count, switch.left, bond.key, bond.count, bond.left = row[3:]


def variables_width(laws: Laws) -> int:
    """The most variables that one scope has, and at least one."""
    return max((known.index + 1 for known in laws.sums.variables), default=1)


def variables_state(width: int) -> list[tuple[Any, ...]]:
    """The fields of a `Variables`, for the compiled engines and for checkpoints."""
    return [*((name, "f8", (width,)) for name in _VARIABLE_ARRAYS), *_VARIABLE_NUMBERS.items()]


def read_variables(spindle: Spindle, tips: bool = True) -> NDArray[Any]:
    """A row for the pair, each kinetochore and each microtubule; none without variables."""
    every = _every_variables(spindle, tips)
    rows = np.zeros(len(every), variables_state(variables_width(spindle.laws)))
    for row, own in zip(rows, every, strict=True):
        for name in _VARIABLE_ARRAYS if own.size else ():
            row[name][: own.size] = getattr(own, name)
    for name in _VARIABLE_NUMBERS:
        rows[name] = np.array([getattr(own, name) for own in every], rows.dtype[name])
    return rows


def write_variables(spindle: Spindle, rows: NDArray[Any], tips: bool = True) -> None:
    for own, row in zip(_every_variables(spindle, tips), rows, strict=True):
        if own.size:
            for name in _VARIABLE_ARRAYS:
                getattr(own, name)[:] = row[name][: own.size]
            own.key, own.count = int(row["key"]), int(row["count"])


def _every_variables(spindle: Spindle, tips: bool) -> list[Variables]:
    scopes = [known.variable.per for known in spindle.laws.sums.variables]
    if not scopes:
        return []
    own = [tip.variables for k in spindle.kinetochores for tip in k.microtubules if tips]
    if any(variables.size != scopes.count("microtubule") for variables in own):
        raise InputError("A microtubule that a callback adds needs `variables`. Copy another one.")
    return [spindle.variables, *(k.variables for k in spindle.kinetochores), *own]
