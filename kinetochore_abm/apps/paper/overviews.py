"""The short numbers of the tables that set several models side by side."""

from kinetochore_abm import Estimate


def short(ours: Estimate | str, factor: float = 1.0) -> str:
    """A value times `factor`, to three digits and without its unit."""
    if isinstance(ours, str):
        return ours
    return "none" if ours.value is None else f"{float(f'{round(factor * ours.value, 9):.3g}'):g}"
