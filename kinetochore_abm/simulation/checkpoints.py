"""A spindle's state as the arrays of a checkpoint, and back."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.io.trajectory.blocks import Checkpoint
from kinetochore_abm.model import CoupledSpindle, Microtubule, Spindle
from kinetochore_abm.model.fibre import Fibre
from kinetochore_abm.model.laws.variables import MICROTUBULE
from kinetochore_abm.model.storage import Stored, fields_of
from kinetochore_abm.model.variable_values import Variables

# Each name in a checkpoint, with its type and its attribute.
Columns = Mapping[str, tuple[str, str]]
_TIP: Columns = {
    "position": ("f8", "position"),
    "growing": ("i8", "growing"),
    "attached": ("i8", "linker.attached"),
    "switch_key": ("u8", "clock.key"),
    "switch_count": ("i8", "clock.count"),
    "switch_left": ("f8", "clock.left"),
    "bond_key": ("u8", "linker.clock.key"),
    "bond_count": ("i8", "linker.clock.count"),
    "bond_left": ("f8", "linker.clock.left"),
}
_MEANS = ("recent_step", "recent_error", "recent_busy_share")
_CHROMOSOME: Columns = {
    **{name: ("i8", f"_control.{name}") for name in ("steps", "steps_to_probe")},
    **{name: ("f8", f"_control.{name}") for name in ("last_step", "next_step", *_MEANS)},
    **{name: ("f8", f"_control.{name}") for name in ("response_length", "longest_step")},
    "diffused_until": ("f8", "_diffused_until"),
    "time": ("f8", "_time"),
    **{name: ("f8", f"_neighbours.{name}") for name in ("velocity", "velocity_change", "expected")},
}
_POLE: Columns = {name: ("f8", name) for name in ("position", "time", "velocity", "_impulse")}
_MEETINGS: Columns = {"interval": ("f8", "_interval")}
_FIBRE: Columns = {"pull": ("f8", "pull")}
_CELL: Columns = {"bioriented_at": ("f8", "_bioriented_at")}
_KINETOCHORE = (
    "position",
    "_mean_velocity",
    "total_tension",
    "velocity",
    "_tension_trend",
    "_balance.elastic_stiffness",
)
_SERIES = ("values", "noise", "next_draw", "interval")
_FORMER_NAMES = {"recent_miss": "recent_error"}


def checkpoint_of(spindle: Spindle, samples_taken: int, finished: bool) -> Checkpoint:
    return Checkpoint(
        time=spindle.time,
        samples_taken=samples_taken,
        finished=finished,
        kinetochores=np.column_stack(fields_of(spindle.kinetochores, _KINETOCHORE)),
        tips=_rows(_tips(spindle), _TIP),
        engine_memory=_rows(spindle.chromosomes, _CHROMOSOME),
        variables=_variables_rows(spindle),
        poles=_rows(spindle.poles, _POLE),
        fibres=_rows(_fibres(spindle), _FIBRE),
        cell=_rows([spindle], _CELL),
        meetings=_rows([spindle] if isinstance(spindle, CoupledSpindle) else [], _MEETINGS),
    )


def restore(spindle: Spindle, checkpoint: Checkpoint) -> None:
    """What an earlier release did not save stays as it is at the start of a run."""
    spindle.time = checkpoint.time
    _set_rows(spindle.chromosomes, checkpoint.engine_memory, _CHROMOSOME)
    if "response_length" not in (checkpoint.engine_memory.dtype.names or ()):
        spindle.chromosomes[0]._control.steps_to_probe = 0
    for kinetochore, row in zip(spindle.kinetochores, checkpoint.kinetochores, strict=True):
        for path, value in zip(_KINETOCHORE, row, strict=False):
            _set(kinetochore, path, value)
    _set_rows(_tips(spindle), checkpoint.tips.ravel(), _TIP)
    _set_rows(spindle.poles, checkpoint.poles, _POLE)
    _set_rows(_fibres(spindle), checkpoint.fibres, _FIBRE)
    _set_rows([spindle], checkpoint.cell, _CELL)
    _set_rows([spindle], checkpoint.meetings, _MEETINGS)
    for variables, row in zip(_every_variables(spindle), checkpoint.variables, strict=False):
        if count := len(variables.declared):
            for name in set(_SERIES) & set(row.dtype.names):
                getattr(variables, name)[:] = row[name][:count]
            clock = variables.clock
            clock.key, clock.count, clock.left = row["key"], row["count"], row["left"][0]


def _rows(objects: Sequence[Stored], columns: Columns) -> NDArray[Any]:
    rows = np.zeros(len(objects), [(name, kind) for name, (kind, _) in columns.items()])
    if objects:
        paths = (path for _, path in columns.values())
        for name, values in zip(columns, fields_of(objects, paths), strict=True):
            rows[name] = values
    return rows


def _set_rows(objects: Sequence[object], rows: NDArray[Any], columns: Columns) -> None:
    if not len(rows):
        return
    for saved in rows.dtype.names or ():
        if (name := _FORMER_NAMES.get(saved, saved)) in columns:
            for owner, value in zip(objects, rows[saved].tolist(), strict=True):
                _set(owner, columns[name][1], value)


def _set(owner: object, path: str, value: float) -> None:
    *parts, field = path.split(".")
    setattr(functools.reduce(getattr, parts, owner), field, value)


def _variables_rows(spindle: Spindle) -> NDArray[Any]:
    every = _every_variables(spindle)
    width = max((len(variables.declared) for variables in every), default=1)
    series = [(name, "f8", (width,)) for name in _SERIES]
    rows = np.zeros(len(every), [*series, ("key", "u8"), ("count", "i8"), ("left", "f8", (1,))])
    for row, variables in zip(rows, every, strict=True):
        if count := len(variables.declared):
            for name in _SERIES:
                row[name][:count] = getattr(variables, name)
            clock = variables.clock
            row["key"], row["count"], row["left"] = clock.key, clock.count, clock.left
    return rows


def _fibres(spindle: Spindle) -> list[Fibre]:
    return [fibre for kinetochore in spindle.kinetochores for fibre in kinetochore._fibres]


def _tips(spindle: Spindle) -> list[Microtubule]:
    return [tip for kinetochore in spindle.kinetochores for tip in kinetochore._tips]


def _every_variables(spindle: Spindle) -> list[Variables]:
    """Each pair's and each kinetochore's, if any plugin has any; then the tips', if they have."""
    if not spindle.laws.has_variables:
        return []
    owners: list[Any] = [*spindle.chromosomes, *spindle.kinetochores]
    if spindle.laws.variable_count(MICROTUBULE):
        owners += _tips(spindle)
    return [owner.variables for owner in owners]
