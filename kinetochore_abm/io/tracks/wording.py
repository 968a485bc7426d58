"""Counts, lists and the names of options in the reader's messages."""

from collections.abc import Iterable

from kinetochore_abm.core.argument_names import argument, in_python

_LONGEST_LIST = 12


def option(name: str, value: object = None) -> str:
    """A field of `TrackOptions` as the user sets it: in Python, or by its flag."""
    spelled = argument(name, value)
    if spelled != in_python(name, value):
        return spelled
    return f"TrackOptions({spelled}{'...' if value is None else ''})"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    names = [str(item) for item in items]
    rest = len(names) - _LONGEST_LIST
    return ", ".join(names[:_LONGEST_LIST]) + (f" and {rest} more" if rest > 0 else "")
