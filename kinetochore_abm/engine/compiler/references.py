"""The model's tables as compiled code sees them: objects, lists and series that are addresses.

Each is the address of its first number, and the number of columns, by which its rows lie apart.
Every access carries its field's name. LLVM takes fields of different names never to overlap, and
so vectorises a loop over a list without any test.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl, lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, models, register_model

from kinetochore_abm.model.storage import Field, Members, Part, Series

_WORD, _NUMBER = ir.IntType(64), ir.DoubleType()
KINDS = {float: types.float64, int: types.int64, bool: types.boolean}


class ObjectType(types.Type):  # type: ignore[misc]
    def __init__(self, cls: type) -> None:
        self.cls = cls
        super().__init__(f"object({cls.__name__})")


class SeriesType(types.Type):  # type: ignore[misc]
    def __init__(self, label: str) -> None:
        self.label = label
        super().__init__(f"series({label})")


class ListType(types.SimpleIterableType):  # type: ignore[misc]
    def __init__(self, cls: type, lanes: int) -> None:
        self.item, self.lanes = ObjectType(cls), lanes
        super().__init__(f"list({cls.__name__}, {lanes})", _IteratorType(self.item))


class _IteratorType(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, item: ObjectType) -> None:
        super().__init__(f"iterator({item})", item)


def _declare_layout(kind: type, **more: Any) -> None:
    members = {"address": types.CPointer(types.float64), "columns": types.int64, **more}

    def layout(manager: Any, numba_type: Any) -> Any:
        return models.StructModel(manager, numba_type, list(members.items()))

    register_model(kind)(layout)


_declare_layout(ObjectType)
_declare_layout(SeriesType)
_declare_layout(ListType, length=types.int64, rows=types.int64, copy=types.CPointer(types.float64))
_declare_layout(_IteratorType, length=types.int64, index=types.EphemeralPointer(types.int64))


def type_of(cls: type, name: str) -> Any:
    """The numba type of a stored attribute, or None if it is something else."""
    match getattr(cls, name, None):
        case Field(kind=kind):
            return KINDS[kind]
        case Part(kind=kind):
            return ObjectType(kind)
        case Members(kind=kind, lanes=lanes):
            return ListType(kind, lanes)
        case Series():
            return SeriesType(f"{cls.__name__}.{name}")
    return None


def load(context: Any, builder: Any, cls: Any, owner: Any, name: str) -> Any:
    member, label = getattr(cls, name), f"{cls.__name__}.{name}"
    address, columns = cgutils.unpack_tuple(builder, owner, 2)
    if isinstance(member, Series):
        first = _row(builder, owner, _WORD(cls._rows + member.number))
        return _struct(builder, first, builder.mul(columns, _WORD(cls._series)))
    if isinstance(member, Part):
        return _struct(builder, _row(builder, owner, _WORD(member.row)), columns)
    if isinstance(member, Members):
        rows = range(member.row, member.row + member.size)
        words = [_load(builder, _row(builder, owner, _WORD(row)), _WORD, label) for row in rows]
        first, copy = (builder.inttoptr(word, address.type) for word in (words[0], words[-1]))
        return _struct(builder, first, *words[1:-1], copy)
    stored = _WORD if member.kind is int else _NUMBER
    value = _load(builder, _row(builder, owner, _WORD(member.row)), stored, label)
    return builder.fcmp_unordered("!=", value, _NUMBER(0)) if member.kind is bool else value


def store(context: Any, builder: Any, cls: Any, owner: Any, name: str, value: Any) -> None:
    field = getattr(cls, name)
    number = builder.select(value, _NUMBER(1), _NUMBER(0)) if field.kind is bool else value
    _store(builder, _row(builder, owner, _WORD(field.row)), number, f"{cls.__name__}.{name}")


def _row(builder: Any, owner: Any, row: Any) -> Any:
    address, columns = cgutils.unpack_tuple(builder, owner, 2)
    return builder.gep(address, [builder.mul(row, columns)], inbounds=True)


def _column(builder: Any, members: Any, index: Any) -> Any:
    address, columns = cgutils.unpack_tuple(builder, members, 2)
    return _struct(builder, builder.gep(address, [index], inbounds=True), columns)


def _struct(builder: Any, *values: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, values)


def _load(builder: Any, address: Any, kind: Any, label: str) -> Any:
    return _labelled(builder, builder.load(builder.bitcast(address, kind.as_pointer())), label)


def _store(builder: Any, address: Any, value: Any, label: str) -> None:
    _labelled(builder, builder.store(value, builder.bitcast(address, value.type.as_pointer())), label)


def _labelled(builder: Any, access: Any, label: str) -> Any:
    """By the metadata of LLVM's type-based alias analysis."""
    node = builder.module.add_metadata
    kind = node([label, node(["fields"]), _WORD(0)])
    access.set_metadata("tbaa", node([kind, kind, _WORD(0)]))
    return access


def _declare_operator(function: Any, owner: type, result: Any, *arguments: Any) -> Any:
    """A decorator for the code of `function(owner, *arguments)`. `result` takes the owner's type."""

    @infer_global(function)
    class Template(AbstractTemplate):  # type: ignore[misc]
        def generic(self, given: Any, named: Any) -> Any:
            return result(given[0])(given[0], *arguments) if isinstance(given[0], owner) else None

    return lower_builtin(function, owner, *arguments)


_declare_operator(len, ListType, lambda members: types.int64)(
    lambda context, builder, signature, values: builder.extract_value(values[0], 2)
)
_declare_operator(operator.getitem, ListType, lambda members: members.item, types.int64)(
    lambda context, builder, signature, values: _column(builder, *values)
)
_declare_operator(operator.getitem, SeriesType, lambda series: types.float64, types.int64)(
    lambda context, builder, signature, values: _load(
        builder, _row(builder, *values), _NUMBER, signature.args[0].label
    )
)


@_declare_operator(operator.setitem, SeriesType, lambda _: types.none, types.int64, types.float64)  # type: ignore[untyped-decorator]
def _set_in_series(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    _store(builder, _row(builder, *values[:2]), values[2], signature.args[0].label)
    return context.get_dummy_value()


@lower_builtin("getiter", ListType)  # type: ignore[untyped-decorator]
def _iterator(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    index = cgutils.alloca_once_value(builder, _WORD(0))
    return _struct(builder, *cgutils.unpack_tuple(builder, values[0], 3), index)


@lower_builtin("iternext", _IteratorType)  # type: ignore[untyped-decorator]
@iternext_impl(RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _next(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    _, _, length, counter = cgutils.unpack_tuple(builder, values[0], 4)
    index = builder.load(counter)
    result.set_valid(builder.icmp_signed("<", index, length))
    result.yield_(_column(builder, values[0], index))
    builder.store(builder.add(index, _WORD(1), flags=["nsw"]), counter)


@intrinsic  # type: ignore[untyped-decorator]
def padded(typing: Any, members: ListType) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # The mask shows LLVM that no scalar remainder is left.
        length = builder.and_(builder.extract_value(values[0], 1), _WORD(-members.lanes))
        return builder.insert_value(values[0], length, 2)

    return members(members), lower


def _copying(to_copy: bool) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        state, columns, _, rows, copy = cgutils.unpack_tuple(builder, values[0], 5)
        target, source = (copy, state) if to_copy else (state, copy)
        cgutils.raw_memcpy(builder, target, source, builder.mul(rows, columns), 8)
        return context.get_dummy_value()

    return intrinsic(lambda typing, members: (types.none(members), lower))


save, restore = _copying(to_copy=True), _copying(to_copy=False)


def object_at(cls: type) -> Any:
    """What compiled code calls with the address of an object that has its table to itself."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _struct(builder, builder.inttoptr(values[0], _NUMBER.as_pointer()), _WORD(1))

    return intrinsic(lambda typing, address: (ObjectType(cls)(types.int64), lower))
