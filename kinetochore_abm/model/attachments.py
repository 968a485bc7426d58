"""How a chromosome is attached to the two poles."""

from kinetochore_abm.core.attachment_kinds import (
    AMPHITELIC,
    MEROTELIC,
    MONOTELIC,
    REVERSED,
    SYNTELIC,
    UNATTACHED,
)

# What one kinetochore holds. These add up.
OWN_POLE, FAR_POLE = 1, 2


def attachment_of(left: int, right: int) -> int:
    """The kind, from what each sister holds. This also runs compiled."""
    if max(left, right) == OWN_POLE + FAR_POLE:
        return MEROTELIC
    if left == 0 or right == 0:
        return UNATTACHED if left == right else MONOTELIC
    if left != right:
        return SYNTELIC
    return AMPHITELIC if left == OWN_POLE else REVERSED
