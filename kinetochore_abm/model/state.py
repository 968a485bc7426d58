"""A spindle's state as arrays, for the compiled engine and for checkpoints."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.model.kinetochore import Kinetochore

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
