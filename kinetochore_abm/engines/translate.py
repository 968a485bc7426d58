"""From a plugin's methods to functions that numba can compile, and a fingerprint of them.

A law is compiled from its own code object. Only the names that it looks up are bound anew: helper
functions to compiled copies, `exp` and a few others to stand-ins, and `self` to a named tuple.
Everything bound also goes into the fingerprint, so no edit can leave a stale kernel.
"""

import collections
import functools
import hashlib
import inspect
import pickle
import types
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np
from numba.extending import overload_method

from kinetochore_abm.engines.kernel import jit
from kinetochore_abm.engines.kernel.scalar_math import STAND_INS
from kinetochore_abm.engines.powers import LAW_SCOPE
from kinetochore_abm.hooks import SUMMED_HOOKS

# numba has its own versions of these libraries' functions.
_KNOWN_TO_NUMBA = {"builtins", "cmath", "math", "numba", "numpy", "operator", "random", "scipy"}
_MISSING = object()
# Put before the name of a method, which would otherwise hide any tuple's field of that name.
_METHOD = "_method_"


class Translation:
    """One plugin for the kernel: its parameters as `values`, and its methods as `functions`."""

    def __init__(self, owner: object) -> None:
        self._facts: list[object] = []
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
        names = list(SUMMED_HOOKS)
        for name in names:  # The list grows by every name that a method found in it uses.
            member = inspect.getattr_static(type(owner), name, None)
            if isinstance(member, staticmethod):
                self._static.add(name)
                member = member.__func__
            if isinstance(member, types.FunctionType):
                self._facts.append(name)
                self.functions[name] = self._bind(member, ())
                # Helper functions count too: they may be given `self`.
                used = [name for copied in self._copies for name in _names(copied.__code__)]
                self._called.update(used)
                names += [name for name in dict.fromkeys(used) if name not in names]
            elif (value := _as_data(getattr(owner, name, _MISSING))) is not _MISSING:
                values[name] = value
        self.fields = tuple(values)
        self.values = tuple(values.values())
        self._facts += [(name, str(numba.typeof(value))) for name, value in values.items()]
        facts = repr((self._facts, sorted(self._static)))
        self.fingerprint = hashlib.sha256(facts.encode()).hexdigest()
        for compiled in self._copies.values():
            # Machine code is linked by name, and two versions of a helper may meet in one process.
            compiled.py_func.__qualname__ += f"_{self.fingerprint[:12]}"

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
        value = getattr(value, "py_func", value) if _is_dispatcher(value) else value
        if isinstance(value, types.ModuleType) or _is_plain_class(value):
            self._facts.append("namespace")
            namespace = types.ModuleType(value.__name__)
            for name in names:
                member = vars(value).get(name, _MISSING)
                if member is not _MISSING and not any(member is outer for outer in (*seen, value)):
                    member = member.__func__ if isinstance(member, staticmethod) else member
                    self._facts.append(name)
                    bound = self._bind(member, names, (*seen, value))
                    setattr(namespace, self._renamed(name), bound)
            return namespace
        if isinstance(value, types.FunctionType) and not _is_library(value):
            return self._copy(value)
        self._facts.append(_describe(value))
        if isinstance(value, list):
            return value if (data := _as_data(value)) is _MISSING else data
        return next((new for old, new in STAND_INS.items() if old is value), value)

    def _renamed(self, name: str) -> str:
        return _METHOD + name if name in self._methods else name

    def _renamed_code(self, code: types.CodeType) -> types.CodeType:
        inner = (self._renamed_code(c) if inspect.iscode(c) else c for c in code.co_consts)
        names = tuple(map(self._renamed, code.co_names))
        return code.replace(co_names=names, co_consts=tuple(inner))

    def _copy(self, function: types.FunctionType) -> Any:
        if function in self._copies:
            self._facts.append(list(self._copies).index(function))
            return self._copies[function]
        code = function.__code__
        self._facts += [_describe(code), _describe(function.__defaults__)]
        scope = {"__builtins__": __builtins__, "__name__": __name__, **LAW_SCOPE}
        cells = tuple(types.CellType() for _ in code.co_freevars)
        renamed = self._renamed_code(code)
        copy = types.FunctionType(renamed, scope, function.__name__, function.__defaults__, cells)
        copy.__kwdefaults__ = function.__kwdefaults__
        self._facts.append(_describe(function.__kwdefaults__))
        self._copies[function] = jit.law(copy)
        names = tuple(_names(code))
        for name in names:
            if name in function.__globals__:
                self._facts.append(name)
                scope[self._renamed(name)] = self._bind(function.__globals__[name], names)
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self._bind(original.cell_contents, names)
        return self._copies[function]


@functools.cache
def _declare_method(name: str) -> None:
    """Teach numba `self.NAME(...)`. It knows a method for all named tuples or for none."""

    def resolve(self: Any, *arguments: Any) -> Any:
        function, static = self.instance_class._methods[name]
        if static:
            return lambda self, *arguments: function(*arguments)
        return lambda self, *arguments: function(self, *arguments)

    options = jit.OPTIONS | {"forceinline": True}
    declare = overload_method(
        numba.types.BaseNamedTuple, _METHOD + name, strict=False, jit_options=options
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
        return array if array.dtype.kind in "biuf" else _MISSING
    return _MISSING


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _is_dispatcher(value: Any) -> bool:
    return isinstance(value, numba.core.dispatcher.Dispatcher)


def _is_library(value: Any) -> bool:
    return str(getattr(value, "__module__", None)).partition(".")[0] in _KNOWN_TO_NUMBA


def _is_plain_class(value: Any) -> bool:
    """A class that a law can use only as a namespace of constants and functions."""
    special = (tuple, BaseException)
    return type(value) is type and not _is_library(value) and not issubclass(value, special)


def _describe(value: Any) -> object:
    """All about a value that compiled code depends on, the same in every process."""
    if isinstance(value, types.CodeType):
        signature = (value.co_argcount, value.co_kwonlyargcount, value.co_varnames)
        return (value.co_code, signature, value.co_names, _describe(value.co_consts))
    if isinstance(value, np.ndarray):
        return (str(value.dtype), value.shape, value.tobytes())
    if isinstance(value, tuple | list):
        return (getattr(value, "_fields", None), [_describe(item) for item in value])
    if isinstance(value, frozenset | set):
        return sorted(map(repr, value))
    if value is None or isinstance(value, int | float | complex | str | bytes | np.generic):
        return repr(value)
    if callable(value) and (_is_library(value) or isinstance(value, np.ufunc)):
        return (getattr(value, "__module__", None), getattr(value, "__name__", None))
    try:
        return pickle.dumps(value)
    except Exception:  # What cannot be described gets a kernel of its own in each process.
        return id(value)
