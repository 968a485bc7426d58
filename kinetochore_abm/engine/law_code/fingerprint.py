"""One hash of all that a plugin's laws use: their code, helpers, constants and data.

It is taken from the objects in memory, not from files, so it holds for what really runs. It is the
same in every process of one Python version, wherever the files lie. From the hooks it follows every
name that their code mentions, which may take in too much but never too little.

It picks the compiled kernel and is recorded in the trajectory. It must be the same in each worker,
and when a run, a sweep or a fit is resumed, so a change to what is hashed would keep unfinished
work from resuming.
"""

import ast
import contextlib
import enum
import functools
import hashlib
import inspect
import os
import re
import sys
import types
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.model.laws.hooks import HOOK_ARGUMENTS
from kinetochore_abm.model.laws.ownership import is_library, module_of, nested_code, unwrapped
from kinetochore_abm.model.laws.syntax import syntax_of
from kinetochore_abm.model.laws.variables import rules_of, variables_of

PYTHON = "{}.{}".format(*sys.version_info)
"""Code is hashed as Python compiled it, so every fingerprint changes with this."""

_CALLED_WITHOUT_NAME = ("__call__", "__getitem__", "__getattr__", "__float__", "__init__")
_MISSING = object()
# Tables worked out at import differ between processors in their last bits.
_MANTISSA_BITS = 40


def fingerprint(plugin: Any, parameters: Collection[str] = ()) -> str:
    """The hash of a plugin's laws and all that they use, but for the values of `parameters`."""
    names = {*HOOK_ARGUMENTS, *_CALLED_WITHOUT_NAME, *attrs.fields_dict(type(plugin))}
    cls = type(plugin)
    names |= {rule.method for rule in rules_of(cls)}
    declared = [*variables_of(cls), *rules_of(cls)]
    while True:  # A function that is found may mention members of a module that was passed already.
        walk = _Walk(sorted(names))
        facts = walk.members(plugin, left_out={*parameters, "__init__"})
        if walk.mentioned <= names:
            return hashlib.sha256(repr((facts, declared)).encode()).hexdigest()
        names |= walk.mentioned


class _Walk:
    """Describes objects as nested tuples. Of modules and classes, only the members in `names`."""

    def __init__(self, names: list[str]) -> None:
        self._names = names
        self.mentioned: set[str] = set()
        self._described: dict[Any, int] = {}
        self._open: list[Any] = []

    def members(self, owner: Any, left_out: Collection[str] = ()) -> object:
        """An author's object: its state, and the methods and constants of its classes."""
        facts = []
        classes = [cls for cls in type(owner).__mro__ if not is_library(cls)]
        state = getattr(owner, "__dict__", {})
        for name in self._names:
            found = [vars(cls)[name] for cls in classes if name in vars(cls)]
            if name in left_out or not (found or name in state):
                continue
            is_code = found and (inspect.isroutine(found[0]) or isinstance(found[0], property))
            if not is_code or name in state or isinstance(found[0], functools.cached_property):
                found = [_attribute(owner, name)]
            facts.append((name, [self.describe(member) for member in found]))
        return facts

    def describe(self, value: Any) -> object:
        value = unwrapped(value)
        if isinstance(value, str | os.PathLike) and (content := _content(value)):
            return content
        if isinstance(value, str | os.PathLike) and _is_folder(value):
            return [_content(Path(value, name)) for name in self._names if "." in name]
        if type(value) in (type(None), bool, int, float, complex, str, bytes):
            return repr(value)
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            return _array(value)
        if isinstance(value, types.ModuleType | type | types.FunctionType):
            return self._definition(value)
        for depth, outer in enumerate(self._open):
            if outer is value:
                return ("contains itself", depth)
        self._open.append(value)
        try:
            return (type(value).__name__, self._contents(value))
        finally:
            self._open.pop()

    def _contents(self, value: Any) -> object:
        own = None if is_library(value) else self.members(value)
        if isinstance(value, enum.Enum):
            return (own, value.name, self.describe(value.value), self.describe(type(value)))
        if isinstance(value, Mapping):
            return (own, [(self.describe(key), self.describe(x)) for key, x in value.items()])
        if isinstance(value, set | frozenset):
            return sorted(repr(self.describe(item)) for item in sorted(value, key=repr))
        if isinstance(value, list | tuple):
            return (own, getattr(value, "_fields", None), [self.describe(x) for x in value])
        if isinstance(value, types.CodeType):
            return self._code(value)
        if isinstance(value, property):
            return self.describe(value.fget)
        if isinstance(value, types.MethodType):
            return self.describe((value.__func__, value.__self__))
        if isinstance(value, np.ufunc):
            return value.__name__
        if own is not None and not any(map(is_library, type(value).__mro__[:-1])):
            return own
        return (own, self._pickled_state(value))

    def _pickled_state(self, value: Any) -> object:
        """A library's object, such as a spline. Pickles themselves differ between processes."""
        # scipy's distributions hold a random generator.
        if module_of(value).startswith(("numpy.random", "random")):
            return None
        try:
            reduced = value.__reduce_ex__(4)
            if isinstance(reduced, str):
                return (module_of(value), reduced)
            items = [list(part or ()) for part in reduced[3:5]]
            return self.describe((reduced[1:3], items))
        except Exception:  # Such a thing, an open file for example, cannot be compiled either.
            return None

    def _definition(self, value: Any) -> object:
        if is_library(value):
            return (module_of(value).partition(".")[0], value.__name__)
        if value in self._described:
            return ("as before", self._described[value])
        self._described[value] = len(self._described)
        if isinstance(value, types.FunctionType):
            return self._function(value)
        if isinstance(value, enum.EnumType):
            members: Mapping[str, enum.Enum] = value.__members__
            return [(name, self.describe(member.value)) for name, member in members.items()]
        scopes = [value] if inspect.ismodule(value) else value.__mro__
        return [
            (name, self.describe(vars(scope)[name]))
            for scope in scopes
            if not is_library(scope)
            for name in self._names
            if name in vars(scope) and name not in ("__name__", "__file__", "__dict__")
        ]

    def _function(self, function: types.FunctionType) -> object:
        code, scope = function.__code__, function.__globals__
        if code.co_filename.startswith("<attrs"):  # Its fields say all, in any version of attrs.
            return None
        parts = list(nested_code(code))
        names = sorted({name for part in parts for name in part.co_names})
        # `getattr` may take a text for a name.
        texts = sorted({x for part in parts for x in part.co_consts if isinstance(x, str)})
        self.mentioned.update(names, texts)
        used = {name: scope[name] for name in names if name in scope and name != "__name__"}
        used |= _imported_modules(function)
        cells = [_attribute(cell, "cell_contents") for cell in function.__closure__ or ()]
        attributes = {name: x for name, x in vars(function).items() if name in self._names}
        folder = Path(code.co_filename).parent
        files = [_content(folder / text) for text in texts if "." in text]
        defaults = (function.__defaults__, function.__kwdefaults__)
        return self.describe((code, defaults, used, cells, attributes, files))

    def _code(self, code: types.CodeType) -> object:
        shape = (code.co_argcount, code.co_kwonlyargcount, code.co_varnames, code.co_freevars)
        steps = (code.co_code, code.co_exceptiontable, code.co_names)
        return (shape, steps, self.describe(code.co_consts))


def _imported_modules(function: types.FunctionType) -> dict[str, object]:
    """The modules that import statements within a function name, in the order of its lines."""
    if (tree := syntax_of(function)) is None:
        return {}
    statements = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    modules: dict[str, object] = {}
    for node in sorted(statements, key=lambda node: node.lineno):
        names = [alias.name for alias in node.names]
        if isinstance(node, ast.Import):
            modules |= {name: _module(function, name, [], 0) for name in names}
        else:
            modules[node.module or ""] = _module(function, node.module or "", names, node.level)
    return modules


def _module(function: Any, name: str, members: list[str], level: int) -> object:
    with contextlib.suppress(Exception):  # The law reports it when it gets there.
        return function.__builtins__["__import__"](name, function.__globals__, {}, members, level)
    return None


def _attribute(owner: Any, name: str) -> Any:
    try:
        return getattr(owner, name)
    except Exception:  # Not set, or not to be had: a law that reads it fails too.
        return _MISSING


def _array(array: Any) -> object:
    values = np.ascontiguousarray(array)
    if values.dtype == np.float64 and np.ndim(array):
        mantissa, exponent = np.frexp(values)
        values = np.ldexp(np.rint(np.ldexp(mantissa, _MANTISSA_BITS)), exponent - _MANTISSA_BITS)
    mask = np.ma.getmask(array).tobytes()
    return (str(values.dtype), np.shape(array), hashlib.sha256(values.tobytes() + mask).hexdigest())


def _is_folder(path: Any) -> bool:
    """A folder may move, so it stands for those of its files that the laws name."""
    with contextlib.suppress(OSError, ValueError):
        return Path(path).is_absolute() and Path(path).is_dir()
    return False


def _content(path: Any) -> str | None:
    """A file that a law names stands for its content, since the law may read it."""
    if re.search(r"\.\w{1,8}$", str(path)):
        with contextlib.suppress(OSError, ValueError):
            if Path(path).is_file():
                with Path(path).open("rb") as file:
                    return hashlib.file_digest(file, "sha256").hexdigest()
    return None
