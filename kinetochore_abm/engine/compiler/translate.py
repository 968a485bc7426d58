"""From a plugin's methods to functions that numba can compile.

A law is compiled from its own code object. Only the names that it looks up are bound anew: helper
functions to compiled copies, `exp` and a few others to stand-ins, and `self` to a named tuple.
"""

import builtins
import collections
import enum
import functools
import hashlib
import inspect
import types
import warnings
from collections.abc import Mapping
from typing import Any

import attrs
import numba
import numpy as np
from numba.extending import overload_method

from kinetochore_abm.engine.compiler import jit
from kinetochore_abm.engine.compiler.constant_dicts import ConstantDict
from kinetochore_abm.engine.compiler.powers import LAW_SCOPE
from kinetochore_abm.engine.compiler.stand_ins import stand_in
from kinetochore_abm.engine.law_code.fingerprint import fingerprint
from kinetochore_abm.model.laws.hooks import PASSED
from kinetochore_abm.model.laws.ownership import (
    is_authors_function,
    is_library,
    is_ours,
    nested_code,
    unwrapped,
)
from kinetochore_abm.model.laws.variables import rules_of

_DEEPEST_NAMESPACE = 8
_MISSING = object()
# Put before the name of a method, which would otherwise hide any tuple's field of that name.
_METHOD = "_method_"
_of_our_laws: dict[type, "Translation"] = {}


class Translation:
    """One plugin for the kernel: its methods as `functions`, and the `fields` that they read.

    Numbers, arrays and texts are `values`, which the kernel is given at each call. Other fields,
    such as a dict or an enum, are `constants`, which are compiled in. `key` is the plugin's
    fingerprint, with the types of the `values` in their place.
    """

    def __init__(self, owner: Any) -> None:
        self._compile = jit.built_in_law if is_ours(owner) else jit.law
        self._dicts: list[ConstantDict] = []
        self._copies: dict[types.FunctionType, Any] = {}
        self.functions: dict[str, Any] = {}
        self._static: set[str] = set()
        self._called: set[str] = set()
        self._methods = {
            name
            for name, member in inspect.getmembers_static(type(owner))
            if isinstance(member, types.FunctionType | staticmethod)
        }
        values: dict[str, Any] = {}
        others: dict[str, Any] = {}
        rules = (rule.method for rule in rules_of(type(owner)) if rule.role != "start")
        names = list(dict.fromkeys([*PASSED, *rules, "neighbour_range"]))
        for name in names:  # The list grows by every name that a method found in it uses.
            member = inspect.getattr_static(type(owner), name, None)
            if isinstance(member, staticmethod):
                self._static.add(name)
                member = member.__func__
            if isinstance(member, types.FunctionType):
                self.functions[name] = self._bind(member, ())
                # Helper functions count too: they may be given `self`.
                used = [name for copied in self._copies for name in _names(copied.__code__)]
                self._called.update(used)
                names += [name for name in dict.fromkeys(used) if name not in names]
            elif (value := _attribute(owner, name)) is not _MISSING:
                if (data := _as_data(value)) is _MISSING:
                    others[name] = value
                else:
                    values[name] = data
        bound = {name: self._bind(value, tuple(names)) for name, value in others.items()}
        constants = {name: value for name, value in bound.items() if _is_typed(value)}
        self.fields = (*values, *constants)
        self.values, self.constants = tuple(values.values()), tuple(constants.values())
        kinds = [(name, str(numba.typeof(value))) for name, value in values.items()]
        parameters = {*values, *attrs.fields_dict(type(owner))} - set(others)
        self.key = hashlib.sha256(f"{fingerprint(owner, parameters)} {kinds}".encode()).hexdigest()
        # Machine code is linked by name, and two versions of a helper may meet in one process.
        for compiled in self._copies.values():
            compiled.py_func.__qualname__ += f"_{self.key[:12]}"
        for constant in self._dicts:
            constant.name += f"_{self.key[:12]}"

    @property
    def originals(self) -> list[types.FunctionType]:
        """The author's functions that were copied."""
        return list(self._copies)

    def record_class(self, name: str) -> type:
        """The named tuple that stands for `self`, with the plugin's methods attached for numba."""
        record: Any = collections.namedtuple(name, [f"f{n}" for n in range(len(self.fields))])  # type: ignore[misc]
        # Set afterwards, because namedtuple refuses names with a leading underscore.
        type.__setattr__(record, "_fields", self.fields)
        methods = {name: (f, name in self._static) for name, f in self.functions.items()}
        type.__setattr__(record, "_methods", methods)
        for name in self._methods & self._called:
            _declare_method(name)
        return record

    def _bind(self, value: Any, names: tuple[str, ...], seen: tuple[Any, ...] = ()) -> Any:
        """What compiled code gets for `value`, of which it may read the attributes `names`."""
        if is_authors_function(function := unwrapped(value)):
            return self._copy(function)
        if any(value is outer for outer in seen) or len(seen) > _DEEPEST_NAMESPACE:
            return _MISSING
        if isinstance(value, Mapping):
            content = {key: self._bind(item, names, (*seen, value)) for key, item in value.items()}
            self._dicts.append(ConstantDict(content, f"dict{len(self._dicts)}"))
            return self._dicts[-1]
        if isinstance(value, list):
            return value if (data := _as_data(value)) is _MISSING else data
        if not _is_namespace(value):
            return stand_in(value)
        namespace = types.ModuleType(getattr(value, "__name__", type(value).__name__))
        for name in names:
            if (member := _attribute(value, name)) is not _MISSING:
                setattr(namespace, self._renamed(name), self._bind(member, names, (*seen, value)))
        return namespace

    def _renamed(self, name: str) -> str:
        return _METHOD + name if name in self._methods else name

    def _renamed_code(self, code: types.CodeType) -> types.CodeType:
        inner = (self._renamed_code(c) if inspect.iscode(c) else c for c in code.co_consts)
        names = tuple(map(self._renamed, code.co_names))
        return code.replace(co_names=names, co_consts=tuple(inner))

    def _copy(self, function: types.FunctionType) -> Any:
        if function in self._copies:
            return self._copies[function]
        code = function.__code__
        scope = {"__builtins__": __builtins__, "__name__": __name__, **LAW_SCOPE}
        cells = tuple(types.CellType() for _ in code.co_freevars)
        renamed = self._renamed_code(code)
        twin = types.FunctionType(renamed, scope, function.__name__, function.__defaults__, cells)
        twin.__kwdefaults__ = function.__kwdefaults__
        self._copies[function] = self._compile(twin)
        names = _names(code)
        for name in names:
            if name in function.__globals__:
                scope[self._renamed(name)] = self._bind(function.__globals__[name], names)
            elif name not in scope and hasattr(builtins, name):
                scope[self._renamed(name)] = stand_in(getattr(builtins, name))
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self._bind(original.cell_contents, names)
        return self._copies[function]


def translation_of(owner: Any) -> Translation:
    """A translation that is fit to look up a kernel and give it values, though not to compile it.

    Our own laws use nothing that can change, so one translation serves all their instances. To make
    them anew would cost a short replica several times as much as its run.
    """
    if (earlier := _of_our_laws.get(type(owner))) is not None:
        values = tuple(getattr(owner, name) for name in earlier.fields)
        if list(map(type, values)) == list(map(type, earlier.values)):
            # A shallow copy, made by hand because this runs for each law of each chromosome.
            again = object.__new__(Translation)
            again.__dict__ = vars(earlier) | {"values": values}
            return again
    translation = Translation(owner)
    is_plain = not any(isinstance(value, np.ndarray) for value in translation.values)
    if is_ours(owner) and is_plain and not translation.constants:
        _of_our_laws[type(owner)] = translation
    return translation


@functools.cache
def _declare_method(name: str) -> None:
    """Teach numba `self.NAME(...)`. It knows a method for all named tuples or for none."""

    def resolve(self: Any, *arguments: Any) -> Any:
        function, static = self.instance_class._methods[name]
        if static:
            return lambda self, *arguments: function(*arguments)
        return lambda self, *arguments: function(self, *arguments)

    declare = overload_method(
        numba.types.BaseNamedTuple, _METHOD + name, strict=False, jit_options=jit.INLINE_OPTIONS
    )
    declare(resolve)


def _as_data(value: Any) -> Any:
    """A parameter in a form that numba takes, or _MISSING if there is none."""
    if value is None or isinstance(value, bool | int | float | complex | str | np.number | np.bool):
        return value
    if isinstance(value, list | tuple | np.ndarray):
        try:
            array = np.array(value, order="C")
        except ValueError:
            return _MISSING
        array.flags.writeable = False  # so that a law that would store in it does not compile
        return array if array.dtype.kind in "biuf" else _MISSING
    return _MISSING


def _names(code: types.CodeType) -> tuple[str, ...]:
    return tuple(name for part in nested_code(code) for name in part.co_names)


def _attribute(owner: Any, name: str) -> Any:
    """A name that a law mentions need not be meant for this owner."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return getattr(owner, name)
    except Exception:
        return _MISSING


def _is_typed(value: Any) -> bool:
    try:
        return not callable(value) and numba.typeof(value) is not None
    except Exception:
        return False


def _is_namespace(value: Any) -> bool:
    """Whether a law can use it only to look up constants and functions by name."""
    if isinstance(value, types.ModuleType | types.SimpleNamespace):
        return True
    if isinstance(value, enum.Enum | enum.EnumType):  # numba takes those with one type of value.
        return not _is_typed(next(iter(value), None) if isinstance(value, type) else value)
    cls = value if isinstance(value, type) else type(value)
    special = (tuple, BaseException, int, float, str, np.ndarray)
    return not (is_library(cls) or hasattr(cls, "class_type") or issubclass(cls, special))
