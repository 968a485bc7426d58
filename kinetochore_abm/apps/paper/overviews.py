"""The short numbers of the tables that set several models side by side."""

from kinetochore_abm import Estimate


def short(ours: Estimate | str, factor: float = 1.0) -> str:
    """A value times `factor`, to three digits and without its unit."""
    if isinstance(ours, str):
        return ours
    if ours.value is None:
        return "none"
    value = round(factor * ours.value, 9)  # A rounding error about zero shows as 0.
    three_digits = float(f"{value:.3g}")
    return f"{three_digits:g}"  # 1230, and not 1.23e+03
