"""One state: the model's objects are views of tables, on which compiled code works in place.

A table has a row for each field and a column for each object. Microtubules stand side by side in
wide tables, called tiles, so that a loop over them reads neighbouring numbers and vectorises.
"""

import copy
import math
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError

Number = TypeVar("Number", float, int, bool)
Kind = TypeVar("Kind", bound="Stored")

VECTOR_WIDTH = 4
TILE_WIDTH = 72  # With a power of two, the rows would compete for the same lines of the cache.


class Place:
    """The column that an object shares with its parts, as `numbers` and as whole `words`."""

    def __init__(self, table: NDArray[np.float64], column: int = 0) -> None:
        self.move_to(table, column)

    def move_to(self, table: NDArray[np.float64], column: int) -> None:
        self.array = table[:, column]
        # Python reads these several times as fast as an array.
        self.numbers: Any = self.array.data
        self.words: Any = self.array.view(np.uint64).data

    def __reduce__(self) -> tuple[Any, ...]:
        return Place, (self.array[:, None].copy(),)


class Stored:
    """An object whose attributes lie in a table, as the classes below declare them."""

    _rows: ClassVar[int] = 0
    _series: ClassVar[int] = 0
    _place: Place
    _row: int

    def __init__(self, **values: Any) -> None:
        vars(self).update(_place=Place(np.zeros((self._rows, 1))), _row=0)
        for name, value in values.items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        declared = getattr(type(self), name)  # A misspelt name must not pass.
        if isinstance(declared, Field | Part):
            declared.store(self, value)
        else:
            super().__setattr__(name, value)

    def __copy__(self) -> Self:
        """A shallow copy would be another view of the same numbers."""
        return copy.deepcopy(self)

    def __repr__(self) -> str:
        fields = [name for name in dir(self) if isinstance(vars(type(self)).get(name), Field)]
        shown = (f"{name}={getattr(self, name)}" for name in fields if not name.startswith("_"))
        return f"{type(self).__name__}({', '.join(shown)})"

    def _height(self) -> int:
        """Its rows, with those of any series."""
        return self._rows

    def _gather(self, name: str, *where: "Shelf") -> None:
        """Make the list or array of this name ready for compiled code."""
        getattr(type(self), name).gather(self, *where)

    def _make_room(self) -> None:
        if (missing := self._row + self._height() - len(self._place.array)) > 0:
            self._place.move_to(np.append(self._place.array, np.zeros(missing))[:, None], 0)


class _Rows:
    """An attribute that takes the next `size` rows of its class."""

    size = 1

    def __set_name__(self, owner: type[Stored], name: str) -> None:
        self.name, self.row = name, owner._rows
        owner._rows += self.size


class Field(_Rows, Generic[Number]):
    """One number. A whole number takes all 64 bits of its row, and is never negative."""

    def __init__(self, kind: type[Number]) -> None:
        self.kind: type[Number] = kind

    def __get__(self, owner: Any, cls: type) -> Number:
        if owner is None:
            return self  # type: ignore[return-value]
        column = owner._place.words if self.kind is int else owner._place.numbers
        return self.kind(column[owner._row + self.row])

    def store(self, owner: Stored, value: Number) -> None:
        column = owner._place.words if self.kind is int else owner._place.numbers
        column[owner._row + self.row] = self.kind(value)


class Series:
    """A number for each of the plugins' variables. These rows come last in a table."""

    def __set_name__(self, owner: type[Stored], name: str) -> None:
        self.number = owner._series
        owner._series += 1

    def __get__(self, owner: Any, cls: type) -> NDArray[np.float64]:
        if owner is None:
            return self  # type: ignore[return-value]
        first, end = owner._row + owner._rows + self.number, owner._row + owner._height()
        return owner._place.array[first : end : owner._series]  # type: ignore[no-any-return]


class Array(_Rows):
    """A numpy array of floats, of any length. Its row holds its address."""

    def __get__(self, owner: Any, cls: type) -> NDArray[np.float64]:
        return self if owner is None else vars(owner).setdefault(self.name, np.zeros(0))  # type: ignore[return-value]

    def __set__(self, owner: Stored, values: NDArray[Any]) -> None:
        vars(owner)[self.name] = np.array(values, np.float64)
        self.gather(owner)

    def gather(self, owner: Stored) -> None:
        owner._place.words[owner._row + self.row] = self.__get__(owner, type(owner)).ctypes.data


class Part(_Rows, Generic[Kind]):
    """An object within another. Setting it stores a copy."""

    def __init__(self, kind: type[Kind]) -> None:
        self.kind, self.size = kind, kind._rows

    def __get__(self, owner: Any, cls: type) -> Kind:
        if owner is None:
            return self  # type: ignore[return-value]
        # From now on Python finds it in the owner itself.
        part = vars(owner)[self.name] = object.__new__(self.kind)
        vars(part).update(_place=owner._place, _row=owner._row + self.row)
        return part

    def store(self, owner: Stored, given: Kind) -> None:
        place = owner._place
        # A deep copy, but for the place, which its own parts share.
        part = vars(owner)[self.name] = copy.deepcopy(given, {id(given._place): place})
        if part._row != owner._row + self.row:
            raise InputError(f"A {self.name} can be copied only from the same kind of object.")
        part._make_room()
        rows = slice(part._row, part._row + part._height())
        place.array[rows] = given._place.array[rows]


class Lineup(list[Kind]):
    """A list of objects, whose tables `gather` puts into one block."""

    gathered: list[Kind] | None = None
    padding: list[Kind]  # copies of the first, which fill the last vector
    tables: NDArray[np.float64]


class Shelf:
    """It hands out tables. Short lists share one, so that a whole cell stays in the cache."""

    def __init__(self) -> None:
        self._rest = np.zeros((1, 0, 0))

    def tables(self, count: int, height: int, width: int) -> NDArray[np.float64]:
        """Room for `count` objects, as (table, row, column). Each row is `width` long in memory."""
        if count > width:
            return _aligned_zeros(math.ceil(count / width), height, width)
        if self._rest.shape[1] != height or self._rest.shape[2] < count:
            self._rest = _aligned_zeros(1, height, width)
        tables, self._rest = self._rest[..., :count], self._rest[..., count:]
        return tables


class Members(_Rows, Generic[Kind]):
    """A list of objects, `width` to a table. Its rows hold their address, number and table size."""

    size = 3

    def __init__(self, kind: type[Kind], width: int = 1) -> None:
        self.kind, self.width = kind, width

    def __get__(self, owner: Any, cls: type) -> Lineup[Kind]:
        return self if owner is None else vars(owner).setdefault(self.name, Lineup())  # type: ignore[return-value]

    def __set__(self, owner: Stored, members: list[Kind]) -> None:
        vars(owner)[self.name] = Lineup(members)

    def gather(self, owner: Stored, shelf: Shelf | None = None) -> None:
        """Follow any change to the list, and note where compiled code finds it."""
        members = self.__get__(owner, type(owner))
        if members != members.gathered or members.tables.base is None:  # as in a deep copy
            self._line_up(members, shelf or Shelf())
        words = (members.tables.ctypes.data, len(members), members.tables.shape[1] * self.width)
        for row, word in enumerate(words, owner._row + self.row):
            owner._place.words[row] = word

    def _line_up(self, members: Lineup[Kind], shelf: Shelf) -> None:
        if len({member._place for member in members}) < len(members):
            raise InputError(f"One object stands twice in {self.name}. Add a copy.deepcopy of it.")
        spares = -len(members) % min(self.width, VECTOR_WIDTH)
        members.padding, members.gathered = [self.kind() for _ in range(spares)], list(members)
        for spare in members.padding:
            spare._place.move_to(members[0]._place.array[:, None], 0)
        places = [member._place for member in (*members, *members.padding)]
        height = max((len(place.array) for place in places), default=0)
        if any(len(place.array) < height for place in places):
            raise InputError(f"All {self.name} need their `variables`. Add a copy.deepcopy of one.")
        members.tables = shelf.tables(len(places), height, self.width)
        for number, place in enumerate(places):
            table, column = members.tables[number // self.width], number % self.width
            table[:, column] = place.array
            place.move_to(table, column)


def fetch_ahead(members: list[Kind]) -> None:
    """Compiled, this asks the processor to bring the list's first table into its cache."""


def fields_of(objects: Sequence[Stored], paths: Iterable[str]) -> list[NDArray[Any]]:
    """For each path, such as "linker.attached", its value in all these objects of one kind."""
    table, columns = np.array([one._place.array for one in objects]), []
    for path in paths:
        kind: Any = type(objects[0])
        row = objects[0]._row
        for name in path.split("."):
            declared = getattr(kind, name)
            kind, row = declared.kind, row + declared.row
        columns.append(table[:, row].view(np.uint64) if kind is int else table[:, row])
    return columns


def first_only(members: list[Kind]) -> list[Kind]:
    return members[:1]


def tiles(members: list[Kind]) -> list[list[Kind]]:
    """The list in parts. Compiled, each is one table."""
    return [members]


def padded(tile: list[Kind]) -> list[Kind]:
    """Compiled, the last tile goes on through its list's `padding`."""
    return tile


def _aligned_zeros(*shape: int) -> NDArray[np.float64]:
    size = math.prod(shape)
    raw = np.zeros(size + 8)
    start = -raw.ctypes.data % 64 // 8  # No vector then straddles two cache lines.
    return raw[start : start + size].reshape(shape)
