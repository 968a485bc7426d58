"""How a chromosome is attached to the two poles."""

ATTACHMENTS = ("amphitelic", "merotelic", "syntelic", "monotelic", "unattached", "reversed")
"""A trajectory records each kind by its number here."""
AMPHITELIC, MEROTELIC, SYNTELIC, MONOTELIC, UNATTACHED, REVERSED = range(len(ATTACHMENTS))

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
