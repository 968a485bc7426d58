"""Telling a plugin author's code, which we look into, from a library's, which we take as it is."""

import ast
import contextlib
import inspect
import sys
import types
from collections.abc import Iterator
from typing import Any

_LIBRARIES = (sys.stdlib_module_names - {"__main__"}) | {
    *("attr", "attrs", "h5py", "jax", "llvmlite", "matplotlib", "mpmath", "numba", "numpy"),
    *("pandas", "pint", "pluggy", "scipy", "sklearn", "sympy", "torch", "xarray"),
}
_OUR_PACKAGES = ("kinetochore_abm", "kinetochore_abm_plugins")


def module_of(value: Any) -> str:
    """The name of the module that defines a value, or else its class."""
    if isinstance(value, types.ModuleType):
        return value.__name__
    if isinstance(value, types.FunctionType):  # `functools.wraps` overwrites `__module__`.
        return str(value.__globals__.get("__name__"))
    if isinstance(value, type | types.BuiltinFunctionType):
        return value.__module__ or "builtins"
    return type(value).__module__


def is_library_name(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


def is_library(value: Any) -> bool:
    return is_library_name(module_of(value))


def is_ours(value: Any) -> bool:
    """Whether it belongs to a base law or a built-in plugin, which the tests vouch for."""
    return module_of(value).partition(".")[0] in _OUR_PACKAGES


def is_authors_function(value: Any) -> bool:
    return isinstance(value, types.FunctionType) and not is_library(value)


def unwrapped(value: Any) -> Any:
    """The function inside a library's wrapper, such as `functools.cache` or `numba.njit`."""
    if callable(value) and not isinstance(value, type | types.MethodType) and is_library(value):
        for name in ("py_func", "pyfunc", "__wrapped__"):
            if callable(inner := getattr(value, name, None)):
                return unwrapped(inner)
    return value


def nested_code(code: types.CodeType) -> Iterator[types.CodeType]:
    """This code, and that of every lambda, comprehension and function within it."""
    yield code
    for constant in code.co_consts:
        if inspect.iscode(constant):
            yield from nested_code(constant)


def enclosed(function: types.FunctionType) -> dict[str, Any]:
    """The values of a function's closure, by name."""
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # not set yet
            values[name] = cell.cell_contents
    return values


def imported(function: types.FunctionType, statement: ast.stmt) -> dict[str, Any]:
    """What an import statement within this function gives, by name."""
    names: dict[str, Any] = {}
    with contextlib.suppress(Exception):  # The law reports it when it gets there.
        exec(ast.unparse(statement), function.__globals__, names)
    return names
