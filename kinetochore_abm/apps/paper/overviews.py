"""Markdown tables, and the short numbers of those that set several models side by side."""

from collections.abc import Sequence

from kinetochore_abm import Estimate


def markdown_table(lines: Sequence[Sequence[str]]) -> str:
    """The first line is the header."""
    header, *rows = (f"| {' | '.join(cells)} |" for cells in lines)
    return "\n".join([header, "|---" * len(lines[0]) + "|", *rows])


def short(ours: Estimate | str, factor: float = 1.0) -> str:
    """A value times `factor`, to three digits and without its unit."""
    if isinstance(ours, str):
        return ours
    return "none" if ours.value is None else f"{float(f'{round(factor * ours.value, 9):.3g}'):g}"
