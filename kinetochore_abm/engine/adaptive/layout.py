"""The data that the kernel works on."""

from __future__ import annotations

import enum
import functools
from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np

from kinetochore_abm.engine.compiler.jit import inlined
from kinetochore_abm.model.state import TIP_STATE
from kinetochore_abm.model.variable_values import Variables

# A tile holds up to 64 tips of one side, field by field. Its fields lie at fixed offsets, so the
# compiler can tell that they do not overlap, and one 64-bit word can flag any of its tips.
TILE_WIDTH = 64
# Loops run over a multiple of this many lanes, so that no scalar remainder is left.
VECTOR_WIDTH = 4
TIP_FIELDS = TIP_STATE.names or ()
VARIABLE_FIELDS = ("pair_variables", "left_variables", "right_variables")

# The records below are numpy's. Each class declares one's fields, and gives it its dtype.
FloatLanes: TypeAlias = list[float]
IntLanes: TypeAlias = list[int]
KeyLanes: TypeAlias = list[int]
PerSide: TypeAlias = list[float]
_FORMATS: dict[str, tuple[Any, ...]] = {
    "float": ("f8",),
    "int": ("i8",),
    "bool": ("?",),
    "FloatLanes": ("f8", (TILE_WIDTH,)),
    "IntLanes": ("i8", (TILE_WIDTH,)),
    "KeyLanes": ("u8", (TILE_WIDTH,)),
    "PerSide": ("f8", (2,)),
}


class Tile(Protocol):
    """The fields of `TIP_STATE` for each lane. A step reads one copy and writes another."""

    position: FloatLanes
    growing: IntLanes
    attached: IntLanes
    switch_key: KeyLanes
    switch_count: IntLanes
    switch_left: FloatLanes
    bond_key: KeyLanes
    bond_count: IntLanes
    bond_left: FloatLanes
    side: int
    first: int  # index of lane 0 among its side's microtubules
    used: int  # lanes that hold a tip; the rest are detached and never have an event
    vectors: int
    changed: int  # a bit for each lane whose flags or counts may differ in the other copy


class Trial(Protocol):
    """What one loop over a tile hands to the next."""

    extension: FloatLanes
    start_velocity: FloatLanes
    middle: FloatLanes
    velocity: FloatLanes
    switch_rate: FloatLanes
    contact_rate: FloatLanes
    bond_rate: FloatLanes


class Memory(Protocol):
    """What step control carries from one step to the next. Checkpoints rely on this order."""

    steps: int
    last_step: float
    next_step: float
    steps_to_probe: int
    response_length: float  # µm of extension over which a law changes e-fold
    longest_step: float
    # Running means over the last steps.
    recent_step: float
    recent_error: float
    recent_busy_share: float
    # What held each kinetochore at the end of the last step.
    left_stiffness: float
    right_stiffness: float


class State(Protocol):
    """The kinetochores and the clock; and, after a failed step, the state where it failed."""

    time: float
    position: PerSide
    velocity: PerSide
    filled: int
    work: int  # done in this call, in units of one tip's step
    # In the current step: the tension that detachments let go, their number, and the stiffness
    # that holds the kinetochore.
    released_tension: PerSide
    releases: PerSide
    stiffness: PerSide
    tried_step: float
    tried_time: float
    tried_position: PerSide
    tried_side: int
    tried_growing: int
    tried_attached: int
    tried_extension: float
    tried_length: float
    pair_variables: Variables
    left_variables: Variables
    right_variables: Variables
    # The values that the force balance takes at the step's end, in the order of those three.
    values_ahead: Sequence[list[float]]


class Settings(Protocol):
    """What stays the same during a call."""

    sides: int
    tips: int
    friction: float
    linker_weight: float
    clamp_velocity: float  # NaN: not clamped
    pole: float  # -inf: no poles
    wall: float  # the largest extension: 0, or inf where tips push
    capture_range: float
    longest_step: float
    detachable: bool  # whether a tip lets go at its pole
    bonds_change: bool  # whether the bond rate acts
    detached_respond: bool  # whether a detached tip's velocity or switching reads its extension
    noisy: bool  # whether a force reads a variable with noise
    noisy_linkers: bool  # whether a linker's tension does


def _fields(record: type) -> list[tuple[Any, ...]]:
    return [
        (name, *_FORMATS[kind])
        for name, kind in record.__annotations__.items()
        if name not in (*VARIABLE_FIELDS, "values_ahead")
    ]


Tiles: TypeAlias = Sequence[Tile]
Trials: TypeAlias = Sequence[Trial]
TILE = np.dtype([*_fields(Tile), ("cache_line_padding", "i8", (3,))], align=True)
TRIAL = np.dtype(_fields(Trial), align=True)
SETTINGS = np.dtype(_fields(Settings), align=True)
MEMORY = np.dtype(_fields(Memory), align=True)


@functools.cache
def state_dtype(variables: np.dtype[Any]) -> np.dtype[Any]:
    own = [(name, variables) for name in VARIABLE_FIELDS]
    ahead = ("values_ahead", "f8", (len(own), *variables["values"].shape))
    return np.dtype([*_fields(State), *own, ahead], align=True)


@inlined
def lanes_of(tile: Tile) -> range:
    """Unsigned, since numba's test for a negative index keeps a loop from vectorising."""
    return range(np.uint64(tile.vectors * VECTOR_WIDTH))


class Outcome(enum.IntEnum):
    DONE = 0
    TIP_FAILED = 1
    BALANCE_FAILED = 2
    INACCURATE = 3
    RUNAWAY = 4
    VARIABLE_TOO_FAST = 5
