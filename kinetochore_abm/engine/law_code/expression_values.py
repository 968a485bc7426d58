"""What an expression in a law may be, as far as its text shows.

An expression is read as the list of things that it may be: objects that outlast the call, the law's
arguments, and collections that it builds. Whatever else it computes is read as nothing.
"""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

Things = list[Any]


@attrs.frozen
class Argument:
    """A hook's argument, or a number worked out from it."""

    name: str


@attrs.frozen
class Built:
    """A tuple, list, set or dict that the law builds."""

    items: Things
    keys: Things | None = None


def distinct(things: Things) -> Things:
    return list({id(thing): thing for thing in things}.values())


def arguments_in(things: Things) -> Things:
    return [x for x in things if isinstance(x, Argument)]


def lasting(things: Things) -> Things:
    return [x for x in things if not isinstance(x, Argument | Built)]


def items_of(things: Things, keys: bool = False) -> Things:
    """What the collections among these hold: a dict's values, or with `keys` its keys."""
    found: Things = []
    for thing in things:
        if isinstance(thing, Built):
            found += thing.keys if keys and thing.keys is not None else thing.items
        elif isinstance(thing, Mapping):
            found += thing if keys else thing.values()
        elif isinstance(thing, list | tuple | set | frozenset):
            found += thing
        elif isinstance(thing, np.ndarray) and thing.ndim > 1:
            found += list(thing[:1])
    return found
