"""One step of the densities and the kinetochores.

The step is split symmetrically (Strang): half of the switching and detaching, then the motion, then
the other half. A slab's end point is linear in the kinetochore's velocity, so the motion and the
balance of forces are solved together, implicitly.
"""

import hashlib
import math
from pathlib import Path
from typing import Any

import numba
import numpy as np

from kinetochore_abm.fpe.dynamic.events import arrive, capture, detach, switch, wait
from kinetochore_abm.fpe.dynamic.law_tables import BOND, NODES_PER_CELL, SWITCH, TENSION, VELOCITY
from kinetochore_abm.fpe.dynamic.slabs import (
    DUST,
    Setting,
    characteristic,
    compiled,
    node_of,
    read,
    slab,
)
from kinetochore_abm.fpe.laws import Array

# The columns of a moving slab: its path, and what the balance of forces needs.
_FROM, _TO, _WIDTH, _LAG, _WEIGHT, _AT, _PULL, _SLOPE, _FRESH = range(9)

_CALLED = ("slabs.py", "events.py", "law_tables.py")
_SOURCES = b"".join(file.read_bytes() for file in map(Path(__file__).with_name, _CALLED))
# numba's cache does not notice a change in a function that is called. It does notice a new type.
CODE_VERSION = np.zeros(0, [(f"v{hashlib.sha256(_SOURCES).hexdigest()[:16]}", "i1")])


@compiled
def _fresh_shrinkage(
    setting: Setting, table: Array, nodes: Array, node: int, x: float, time: float
) -> float:
    """How far the catastrophes late in a step have moved an attached growing slab's mean.

    Splitting lets them move only in the next step, yet a tip shrinks fastest at first. This is the
    leading error (Euler-Maclaurin), with a velocity that falls off exponentially with the distance.
    """
    if setting.has_wall and x >= 0:
        return 0.0
    growing = 3
    shrinkage, slope = read(table, nodes, growing - 1, VELOCITY, node, x)
    jump = shrinkage - read(table, nodes, growing, VELOCITY, node, x)[0]
    moved = math.log1p(-slope * time / 6) / -slope if slope < 0 else time / 6
    return -math.expm1(-read(table, nodes, growing, SWITCH, node, x)[0] * time / 2) * jump * moved


@compiled
def _launch(
    setting: Setting,
    table: Array,
    nodes: Array,
    edges: Array,
    cells: Array,
    slabs: Array,
    motion: tuple[float, float, float],
) -> None:
    """Each slab's path if the kinetochore keeps its velocity."""
    time, velocity, pole = motion
    for kind in range(4):
        for cell in range(cells.shape[1]):
            slabs[kind, cell, _WEIGHT] = 0.0
            if not cells[kind, cell, 0] > DUST:
                continue
            start, width = slab(cells, edges, kind, cell, pole)
            node = cell * NODES_PER_CELL
            end, lag, stretch = characteristic(
                setting, table, nodes, kind, node, start, velocity, time
            )
            path = slabs[kind, cell]
            path[_FROM], path[_TO], path[_WIDTH], path[_LAG] = start, end, width * stretch, lag
            if kind >= 2:
                path[_AT] = x = max(min(end, nodes[-1]), pole - velocity * time)
                node = node_of(nodes, x, node)
                path[_PULL], path[_SLOPE] = read(table, nodes, kind, TENSION, node, x)
                path[_FRESH] = (
                    _fresh_shrinkage(setting, table, nodes, node, x, time) if kind == 3 else 0.0
                )
                path[_PULL] += path[_SLOPE] * path[_FRESH]
                # Those that detach in the half step to come no longer pull at its end.
                detaching = read(table, nodes, kind, BOND, node, x)[0] * time / 2
                path[_WEIGHT] = cells[kind, cell, 0] / (1 + detaching + detaching**2 / 2)


@compiled
def _tension(
    setting: Setting, slabs: Array, change: float, time: float, pole: float
) -> tuple[float, float]:
    """The linkers' total tension if the velocity differs by `change`, and its slope."""
    total = slope = 0.0
    for kind in range(2, 4):
        for cell in range(slabs.shape[1]):
            path = slabs[kind, cell]
            if path[_WEIGHT] == 0:
                continue
            x, fall = path[_TO] - path[_LAG] * change, path[_LAG]
            if setting.has_wall and x + path[_WIDTH] / 2 > 0:
                behind = max(0.0, 0.5 - x / path[_WIDTH]) if path[_WIDTH] > 0 else 0.0
                x, fall = -behind * behind * path[_WIDTH] / 2, fall * behind
            if x < pole:
                x, fall = pole, time
            total += path[_WEIGHT] * (path[_PULL] + path[_SLOPE] * (x - path[_AT]))
            slope -= path[_WEIGHT] * path[_SLOPE] * fall
    return setting.microtubules * total, setting.microtubules * slope


@compiled
def _balance(
    setting: Setting, slabs: Array, kinetochores: Array, time: float, last_time: float
) -> tuple[float, float]:
    """The change of each velocity that balances the forces at the end of the step, by Newton."""
    drag = setting.friction * (1 + time / (time + last_time))  # a backward difference of order two
    left = right = last_left = last_right = 0.0
    reach = 10 * setting.response_length / time
    for _ in range(60):
        excess, own, cross = (0.0, 0.0), (1.0, 1.0), (0.0, 0.0)
        for side in range(len(slabs)):
            row = kinetochores[side]
            position, velocity, force, by_own, by_sister = row[0], row[1], row[2], row[3], row[4]
            change, other = (right, left) if side else (left, right)
            pole = setting.pole - position - (velocity + change) * time
            tension, slope = _tension(setting, slabs[side], change, time, pole)
            force += (by_own * change + by_sister * other) * time
            surplus = force - tension - setting.friction * velocity - drag * change
            stiffness = drag + slope - by_own * time
            excess = (excess[0], surplus) if side else (surplus, 0.0)
            own = (own[0], stiffness) if side else (stiffness, 1.0)
            cross = (cross[0], -by_sister * time) if side else (-by_sister * time, 0.0)
        determinant = own[0] * own[1] - cross[0] * cross[1]
        if not (determinant > 0 and own[0] > 0):
            break
        move_left = (own[1] * excess[0] - cross[0] * excess[1]) / determinant
        move_right = (own[0] * excess[1] - cross[1] * excess[0]) / determinant
        if move_left * last_left + move_right * last_right < 0:  # It swings about a kink.
            reach = max(abs(last_left), abs(last_right)) / 2
        last_left, last_right = (
            max(-reach, min(reach, move_left)),
            max(-reach, min(reach, move_right)),
        )
        left, right = left + last_left, right + last_right
        if math.isnan(move_left + move_right):
            break
        if max(abs(last_left), abs(last_right)) * time < 1e-7 * setting.response_length:
            return left, right
    return math.nan, math.nan


@compiled
def _settle(
    setting: Setting,
    table: Array,
    nodes: Array,
    before: Array,
    slabs: Array,
    cells: Array,
    change: float,
    motion: tuple[float, float, float],
) -> float:
    """Move the slabs of `before` into `cells`, now that the kinetochore's velocity is known.

    Returns the growing share that the ends of the step do not show, as `wait` does.
    """
    (time, velocity, pole), unseen = motion, 0.0
    for kind in range(4):
        for cell in range(cells.shape[1]):
            for n in range(3):
                cells[kind, cell, n] = (
                    0.0 if before[kind, cell, 0] > DUST else before[kind, cell, n]
                )
    for kind in range(4):
        for cell in range(cells.shape[1]):
            mass, path = before[kind, cell, 0], slabs[kind, cell]
            if not mass > DUST:
                continue
            start, end, width = path[_FROM], path[_TO] - path[_LAG] * change, path[_WIDTH]
            low, high, node = end - width / 2, end + width / 2, cell * NODES_PER_CELL
            if setting.has_wall and high > 0:
                there = mass if low >= 0 else mass * high / width
                waited = time * min(1.0, (max(low, 0.0) + high) / 2 / max(end - start, 1e-300))
                approach = min(0.0, (waited / time - 1) * (end - start))
                chance = 0.0
                if kind < 2:
                    chance = capture(table, nodes, kind, node, approach, 0.0, time - waited)[0]
                    unseen += wait(
                        setting,
                        table,
                        nodes,
                        cells,
                        kind + 2,
                        there * chance,
                        (waited, velocity, pole),
                        time,
                    )
                unseen += wait(
                    setting,
                    table,
                    nodes,
                    cells,
                    kind,
                    there * (1 - chance),
                    (waited, velocity, pole),
                    time,
                )
                start, end, width, mass = start + low / 2 - end, low / 2, -low, mass - there
            if mass > 0:
                arrive(setting, table, nodes, cells, kind, node, mass, (start, end, width), motion)
    return unseen


def _step(
    setting: Setting,
    tables: tuple[Array, Array],
    nodes: Array,
    edges: Array,
    cells: Array,
    scratch: Array,
    slabs: Array,
    kinetochores: Array,
    times: tuple[float, float, float],
    version: Any,
) -> float:
    """Try a step, and return how far a kinetochore ends from its prediction, in response lengths.

    `cells` has the axes (side, kind, cell, moment). A row of `kinetochores` holds the position, the
    velocity, the force at the predicted position, and its slopes by the own and the sister's
    position. The step adds the attached and the growing share, and the summed extension.
    `times` holds this step, the last one and the largest error, beyond which nothing changes.
    """
    time, last_time, largest_error = times
    for side in range(len(cells)):
        for kind in range(4):
            for cell in range(cells.shape[2]):
                for n in range(3):
                    scratch[side, kind, cell, n] = cells[side, kind, cell, n]
        if setting.detachable:
            detach(tables[side], nodes, scratch[side], time / 2)
        switch(setting, tables[side], nodes, scratch[side], time / 2)
        motion = (time, kinetochores[side, 1], setting.pole - kinetochores[side, 0])
        _launch(setting, tables[side], nodes, edges, scratch[side], slabs[side], motion)
    changes = (
        (0.0, 0.0)
        if setting.is_clamped
        else _balance(setting, slabs, kinetochores, time, last_time)
    )
    error = math.hypot(changes[0], changes[1]) * time / setting.response_length
    if not error <= largest_error:
        return error
    for side in range(len(cells)):
        row, own = kinetochores[side], cells[side]
        row[1] += changes[side]
        row[0] += row[1] * time
        motion = (time, row[1], setting.pole - row[0])
        unseen = _settle(
            setting, tables[side], nodes, scratch[side], slabs[side], own, changes[side], motion
        )
        switch(setting, tables[side], nodes, own, time / 2)
        if setting.detachable:
            detach(tables[side], nodes, own, time / 2)
        row[2] += (row[3] * changes[side] + row[4] * changes[1 - side]) * time
        row[5], row[6], row[7] = 0.0, unseen, 0.0
        for cell in range(own.shape[1]):
            row[5] += own[2, cell, 0] + own[3, cell, 0]
            row[6] += own[3, cell, 0]
            row[7] += own[2, cell, 1] + own[3, cell, 1]
            row[7] += slabs[side, 3, cell, _WEIGHT] * slabs[side, 3, cell, _FRESH]
    return error


try:
    step = numba.njit(cache=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(_step)
except RuntimeError:  # There is no folder to keep it in.
    step = numba.njit(error_model="numpy", _nrt=False)(_step)


def new_slabs(cells: Array) -> Array:
    return np.zeros((*cells.shape[:3], 9))
