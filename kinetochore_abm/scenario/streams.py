"""The random streams of a replica. Each is named by a spawn key that begins with its number."""

import hashlib

import numpy as np

# What comes second in a spawn key. The first chromosome's fibres have their side there, 0 or 1.
_DRAWN_VALUE, _LATER_CHROMOSOME, PLATE, _WRONG_FIBRE = 2, 3, 4, 5


def fibre_stream(
    replica: int, chromosome: int, side: int, is_wrong: bool = False
) -> tuple[int, ...]:
    """The spawn key of a fibre's events. A cell's first chromosome has those of a lone pair."""
    if is_wrong:
        return replica, _WRONG_FIBRE, chromosome, side
    return (replica, _LATER_CHROMOSOME, chromosome, side) if chromosome else (replica, side)


def random_share(seed: int, replica: int, key: str, chromosome: int = 0) -> float:
    """A uniform number from the key's own stream, so that no other key or width changes it."""
    name = int.from_bytes(hashlib.sha256(key.encode()).digest()[:16], "big")
    spawn_key = (replica, _DRAWN_VALUE, name, *([chromosome] if chromosome else []))
    stream = np.random.SeedSequence(seed, spawn_key=spawn_key)
    return ((int(stream.generate_state(1, np.uint64)[0]) >> 12) + 0.5) / 2**52
