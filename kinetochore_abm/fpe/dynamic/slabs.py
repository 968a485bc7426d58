"""Densities as slabs in cells: the second-moment method (Egan and Mahoney 1972).

Each cell holds the mass and the first two moments of each kind of tip in it, and stands for a
uniform slab with those moments. A slab moves along its characteristic, and is then cut at the
cells' edges. That conserves probability, and keeps a density sharp where it piles up.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba

from kinetochore_abm.fpe.dynamic.law_tables import NODES_PER_CELL, VELOCITY
from kinetochore_abm.fpe.laws import Array

Function = TypeVar("Function", bound=Callable[..., Any])

DUST = 1e-11  # A cell with less probability than this stays as it is.
_OPTIONS = {
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
    "_nrt": False,
}


def compiled(function: Function) -> Function:
    return cast(Function, numba.njit(forceinline=False, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


class Setting(NamedTuple):
    """What stays the same from step to step."""

    response_length: float
    longest_move: float  # µm, in a sub-step along a characteristic
    has_wall: bool
    detachable: bool
    pole: float
    microtubules: float
    friction: float
    is_clamped: bool


@inlined
def node_of(nodes: Array, x: float, near: int) -> int:
    """The node at or below an extension, found by walking from one nearby."""
    node = min(near, len(nodes) - 2)
    while node > 0 and x < nodes[node]:
        node -= 1
    while node < len(nodes) - 2 and x >= nodes[node + 1]:
        node += 1
    return node


@inlined
def read(
    table: Array, nodes: Array, kind: int, row: int, node: int, x: float
) -> tuple[float, float]:
    """A law's value and slope. Beyond the grid it is constant."""
    slope = (table[kind, row, node + 1] - table[kind, row, node]) / (nodes[node + 1] - nodes[node])
    inside = max(nodes[0], min(nodes[-1], x))
    return table[kind, row, node] + slope * (inside - nodes[node]), slope if inside == x else 0.0


@compiled
def characteristic(
    setting: Setting,
    table: Array,
    nodes: Array,
    kind: int,
    node: int,
    x: float,
    velocity: float,
    time: float,
) -> tuple[float, float, float]:
    """Where a tip gets to, by exponential Euler steps, as if there were no walls.

    Also how far it falls back for each µm/s more of the kinetochore, and how a slab stretches.
    """
    lag, stretch = 0.0, 1.0
    while time > 0:
        node = node_of(nodes, x, node)
        own, slope = read(table, nodes, kind, VELOCITY, node, x)
        span, reach = time, max(setting.longest_move, 0.1 * abs(x))
        if slope != 0 and abs(own - velocity) > max(reach / time, -slope * reach):
            span = reach / abs(own - velocity)
        span = min(span, 1 / slope) if slope > 0 else span
        growth = math.expm1(slope * span) if slope != 0 else 0.0
        effective = growth / slope if slope != 0 else span
        x += (own - velocity) * effective
        lag, stretch = lag * (1 + growth) + effective, stretch * (1 + growth)
        time -= max(span, 1e-3 * time) if span < time else time
    return x, lag, stretch


@inlined
def slab(cells: Array, edges: Array, kind: int, cell: int, pole: float) -> tuple[float, float]:
    """The centre and width of a cell's slab, which stays within the cell and clear of the pole."""
    mass = cells[kind, cell, 0]
    centre = cells[kind, cell, 1] / mass
    width = math.sqrt(12 * max(cells[kind, cell, 2] / mass - centre * centre, 0.0))
    room = min(centre - max(edges[cell], pole), edges[cell + 1] - centre)
    return centre, max(0.0, min(width, 2 * room))


@compiled
def land(
    setting: Setting,
    nodes: Array,
    cells: Array,
    kind: int,
    node: int,
    mass: float,
    x: float,
    width: float,
    pole: float,
) -> None:
    """Deposit a slab. What lies beyond the pole is rescued there, and lets go if it can."""
    low, high = x - width / 2, x + width / 2
    if setting.has_wall and high > 0:
        low, high = min(low - high, low, 0.0) if low < 0 else 0.0, 0.0
    if low <= pole:
        beyond = mass if high <= pole else mass * (pole - low) / (high - low)
        _deposit(setting, nodes, cells, 1 if setting.detachable else 3, node, beyond, pole, pole)
        mass, low, high = mass - beyond, pole, max(high, pole)
    if mass != 0:
        _deposit(setting, nodes, cells, kind, node, mass, low, high)


@compiled
def _deposit(
    setting: Setting,
    nodes: Array,
    cells: Array,
    kind: int,
    node: int,
    mass: float,
    low: float,
    high: float,
) -> None:
    """Cut a slab at the cells' edges, and add the pieces to them."""
    last = cells.shape[1] - 1 - setting.has_wall
    cell = node_of(nodes, low, node) // NODES_PER_CELL
    if setting.has_wall and low >= 0:
        cell, low, high = last + 1, 0.0, 0.0
    while True:
        end = high if cell >= last else max(low, min(high, nodes[(cell + 1) * NODES_PER_CELL]))
        piece = mass if end >= high else mass * (end - low) / (high - low)
        centre = (low + end) / 2
        cells[kind, cell, 0] += piece
        cells[kind, cell, 1] += piece * centre
        cells[kind, cell, 2] += piece * (centre * centre + (end - low) ** 2 / 12)
        if not end < high:
            return
        mass, low, cell = mass - piece, end, cell + 1
