"""The model's tables as compiled code sees them: objects, lists and series that are addresses.

Every access carries its field's name. LLVM takes fields of different names never to overlap, and
so keeps them in registers.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl, lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, models, register_model

from kinetochore_abm.model.storage import VECTOR_WIDTH, Array, Field, Members, Part, Series

_WORD, _NUMBER = ir.IntType(64), ir.DoubleType()
_LINE = 8  # numbers in a line of the cache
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
    """It goes through "members" of any table, through whole "tiles", or through one "tile"."""

    def __init__(self, cls: type, width: int, form: str = "members") -> None:
        self.cls, self.width, self.form = cls, width, form
        self.item = ListType(cls, width, "tile") if form == "tiles" else ObjectType(cls)
        name = f"{form}({cls.__name__}, {width})"
        super().__init__(name, _IteratorType(name, self))


class _IteratorType(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, name: str, members: ListType) -> None:
        self.members = members
        super().__init__(f"iterator({name})", members.item)


def _declare_layout(kind: type, **words: Any) -> None:
    members = [("address", types.CPointer(types.float64)), *words.items()]
    register_model(kind)(lambda manager, own: models.StructModel(manager, own, members))


_declare_layout(ObjectType, row_length=types.int64)
_declare_layout(SeriesType, row_length=types.int64)
_LIST = {"length": types.int64, "table_size": types.int64}
_declare_layout(ListType, **_LIST)
_declare_layout(_IteratorType, **_LIST, index=types.EphemeralPointer(types.int64))


def type_of(cls: type, name: str) -> Any:
    """The numba type of a stored attribute, or None if it is something else."""
    match getattr(cls, name, None):
        case Field(kind=kind):
            return KINDS[kind]
        case Part(kind=kind):
            return ObjectType(kind)
        case Members(kind=kind, width=width):
            return ListType(kind, width)
        case Series() | Array():
            return SeriesType(f"{cls.__name__}.{name}")
    return None


def load(context: Any, builder: Any, cls: Any, owner: Any, name: str) -> Any:
    member, label = getattr(cls, name), f"{cls.__name__}.{name}"
    address, columns = cgutils.unpack_tuple(builder, owner, 2)
    if isinstance(member, Series):
        first = _row(builder, owner, _WORD(cls._rows + member.number))
        return _struct(builder, first, builder.mul(columns, _WORD(cls._series)))
    if isinstance(member, Array):
        word = _load(builder, _row(builder, owner, _WORD(member.row)), _WORD, f"{label}.address")
        return _struct(builder, builder.inttoptr(word, address.type), _WORD(1))
    if isinstance(member, Part):
        return _struct(builder, _row(builder, owner, _WORD(member.row)), columns)
    if isinstance(member, Members):
        rows = range(member.row, member.row + member.size)
        words = [_load(builder, _row(builder, owner, _WORD(row)), _WORD, label) for row in rows]
        return _struct(builder, builder.inttoptr(words[0], address.type), *words[1:])
    stored = _WORD if member.kind is int else _NUMBER
    value = _load(builder, _row(builder, owner, _WORD(member.row)), stored, label)
    return builder.fcmp_ordered(">", value, _NUMBER(0)) if member.kind is bool else value


def store(context: Any, builder: Any, cls: Any, owner: Any, name: str, value: Any) -> None:
    field = getattr(cls, name)
    number = builder.select(value, _NUMBER(1), _NUMBER(0)) if field.kind is bool else value
    _store(builder, _row(builder, owner, _WORD(field.row)), number, f"{cls.__name__}.{name}")


def _row(builder: Any, owner: Any, row: Any) -> Any:
    address, columns = cgutils.unpack_tuple(builder, owner, 2)
    return builder.gep(address, [builder.mul(row, columns)], inbounds=True)


def _item(builder: Any, kind: ListType, members: Any, index: Any) -> Any:
    address, length, table_size = cgutils.unpack_tuple(builder, members, 3)
    width, offset = _WORD(kind.width), index
    if kind.form != "tile":
        start = builder.mul(builder.udiv(index, width), table_size)
        offset = builder.add(start, builder.urem(index, width))
    first = builder.gep(address, [offset], inbounds=True)
    if kind.form != "tiles":
        return _struct(builder, first, width)
    rest = builder.sub(length, index)
    count = builder.select(builder.icmp_signed("<", rest, width), rest, width)
    return _struct(builder, first, count, table_size)


def _struct(builder: Any, *values: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, values)


def _load(builder: Any, address: Any, kind: Any, label: str) -> Any:
    return _labelled(builder, builder.load(builder.bitcast(address, kind.as_pointer())), label)


def _store(builder: Any, address: Any, value: Any, label: str) -> None:
    target = builder.bitcast(address, value.type.as_pointer())
    _labelled(builder, builder.store(value, target), label)


def _labelled(builder: Any, access: Any, label: str) -> Any:
    """By the metadata of LLVM's type-based alias analysis."""
    node = builder.module.add_metadata
    kind = node([label, node(["fields"]), _WORD(0)])
    access.set_metadata("tbaa", node([kind, kind, _WORD(0)]))
    return access


def _declare_operator(function: Any, owner: type, result: Any, *arguments: Any) -> Any:
    """A decorator for the code of `function(owner, *arguments)`. `result` is given the first."""

    @infer_global(function)
    class Template(AbstractTemplate):  # type: ignore[misc]
        def generic(self, given: Any, named: Any) -> Any:
            return result(given[0])(given[0], *arguments) if isinstance(given[0], owner) else None

    return lower_builtin(function, owner, *arguments)


_declare_operator(len, ListType, lambda members: types.int64)(
    lambda context, builder, signature, values: builder.extract_value(values[0], 1)
)
_declare_operator(operator.getitem, ListType, lambda members: members.item, types.int64)(
    lambda context, builder, signature, values: _item(builder, signature.args[0], *values)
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
    kind = signature.args[0].members
    _, length, _, counter = cgutils.unpack_tuple(builder, values[0])
    index = builder.load(counter)
    result.set_valid(builder.icmp_signed("<", index, length))
    result.yield_(_item(builder, kind, values[0], index))
    stride = _WORD(kind.width if kind.form == "tiles" else 1)
    builder.store(builder.add(index, stride, flags=["nsw"]), counter)


@intrinsic  # type: ignore[untyped-decorator]
def first_only(typing: Any, members: ListType) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.insert_value(values[0], _WORD(1), 1)

    return members(members), lower


@intrinsic  # type: ignore[untyped-decorator]
def tiles(typing: Any, members: ListType) -> Any:
    result = ListType(members.cls, members.width, "tiles")
    return result(members), lambda context, builder, signature, values: values[0]


@intrinsic  # type: ignore[untyped-decorator]
def padded(typing: Any, tile: ListType) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        beyond = builder.add(builder.extract_value(values[0], 1), _WORD(VECTOR_WIDTH - 1))
        return builder.insert_value(values[0], builder.and_(beyond, _WORD(-VECTOR_WIDTH)), 1)

    return tile(tile), lower


@intrinsic  # type: ignore[untyped-decorator]
def fetch_ahead(typing: Any, members: ListType) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, length, table_size = cgutils.unpack_tuple(builder, values[0], 3)
        width, flag = _WORD(members.width), ir.IntType(32)
        columns = builder.select(builder.icmp_signed("<", length, width), length, width)
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        prefetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        with (
            cgutils.for_range_slice(builder, _WORD(0), table_size, width) as (row, _),
            cgutils.for_range_slice(builder, _WORD(0), columns, _WORD(_LINE)) as (column, _),
        ):
            line = builder.gep(address, [builder.add(row, column)])
            builder.call(prefetch, [line, flag(0), flag(2), flag(1)])  # to read, level 2, data
        return context.get_dummy_value()

    return types.none(members), lower


@intrinsic  # type: ignore[untyped-decorator]
def array_in(typing: Any, series: SeriesType, start: Any, like: Any) -> Any:
    """An array of the shape of `like`, whose numbers are those of a series from `start` on."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(like)(context, builder, values[2])
        array.data = _row(builder, *values[:2])
        return array._getvalue()

    return like(series, types.int64, like), lower


def object_at(cls: type) -> Any:
    """What compiled code calls with the address of an object that has its table to itself."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _struct(builder, builder.inttoptr(values[0], _NUMBER.as_pointer()), _WORD(1))

    return intrinsic(lambda typing, address: (ObjectType(cls)(types.int64), lower))
