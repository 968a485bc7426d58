"""A law in plain Python, with the arithmetic that it has when it is compiled.

Left to themselves the two differ. In Python `~True` is -2, `1 / 0.0` and `math.exp(1000)` raise,
`(-8) ** 0.5` is complex, and the sum of two of numpy's flags is a flag. Here, as in the kernel, `~`
negates a flag, flags count as 0 and 1, and what has no real value is infinite or NaN.

The law's bytecode is rewritten, since its source is not always to be had. The copy keeps the
law's lines and its globals, so a debugger works. It rewrites each helper when it comes to call it.
"""

import dis
import functools
import math
import operator
import sys
import types
from collections.abc import Callable
from typing import Any

import numpy as np

from kinetochore_abm.engine.law_code.ownership import is_authors_function, is_ours

_OPERATORS: dict[str, tuple[Any, Any]] = {
    "ADD": (operator.add, operator.iadd),
    "SUBTRACT": (operator.sub, operator.isub),
    "MULTIPLY": (operator.mul, operator.imul),
    "TRUE_DIVIDE": (operator.truediv, operator.itruediv),
    "FLOOR_DIVIDE": (operator.floordiv, operator.ifloordiv),
    "REMAINDER": (operator.mod, operator.imod),
    "POWER": (operator.pow, operator.ipow),
}
# The functions of `math` that can raise, each with numpy's name for it.
_NUMPY_NAMES = {
    getattr(math, name): name
    for name in (
        *("exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "sqrt", "pow", "fmod"),
        *("sin", "cos", "tan", "sinh", "cosh", "asin", "acos", "acosh", "atanh"),
    )
}
_PLAIN = (float, int, bool)
_NULL_COMES_FIRST = sys.version_info < (3, 13)  # on the stack, before a function to be called


def as_compiled(function: Callable[..., Any], raising: bool = False) -> Callable[..., Any]:
    """A copy of a law that computes as its compiled form does.

    With `raising`, an overflow or a division by zero stays an error.
    """
    return _mended(function, raising)  # type: ignore[no-any-return]


def _mended(value: Any, raising: bool) -> Any:
    """`value` as a law gets it."""
    if type(value) in _PLAIN or not callable(value):
        return value
    if isinstance(value, types.MethodType) and is_authors_function(value.__func__):
        return types.MethodType(_mended(value.__func__, raising), value.__self__)
    if is_authors_function(value):
        return value if is_ours(value) else _copy(value, value.__code__, raising)
    if value is np.interp:
        return _interpolate
    if isinstance(value, np.ufunc) and "e->e" in value.types and "?->?" not in value.types:
        return _in_double_precision(value)
    if isinstance(value, types.BuiltinFunctionType) and not raising:
        return _BUILT_INS.get(value, value)
    return value


@functools.lru_cache(maxsize=1024)
def _copy(function: types.FunctionType, code: types.CodeType, raising: bool) -> types.FunctionType:
    scope, closure = function.__globals__, function.__closure__
    copy = types.FunctionType(
        _rewritten(code, raising), scope, None, function.__defaults__, closure
    )
    copy.__kwdefaults__, copy.__dict__ = function.__kwdefaults__, function.__dict__
    return copy


@functools.lru_cache(maxsize=1024)
def _rewritten(code: types.CodeType, raising: bool) -> types.CodeType:
    from bytecode import BinaryOp, Bytecode, Instr

    # Code with an `except` counts on its errors.
    raising = raising or any(step.opname == "PUSH_EXC_INFO" for step in dis.get_instructions(code))

    def call(function: Callable[..., Any], operands: int, *more: Any) -> list[Any]:
        # As `operands @ function`, which unlike a call is the same in every Python version.
        return [
            ("BUILD_TUPLE", operands),
            ("LOAD_CONST", _Applied(function, more)),
            ("BINARY_OP", BinaryOp.MATRIX_MULTIPLY),
        ]

    def replacement(name: str, argument: Any) -> list[Any] | None:
        mend = call(_mended, 1, raising)
        for_call, target = (
            argument if isinstance(argument, tuple) and len(argument) == 2 else (0, 0)
        )
        if name == "LOAD_CONST" and isinstance(argument, types.CodeType):
            return [(name, _rewritten(argument, raising))]
        if name == "LOAD_GLOBAL":
            return _before_call([(name, (False, target)), *mend], for_call)
        if name in ("LOAD_ATTR", "LOAD_METHOD"):
            read = call(_attribute, 1, target or argument, raising)
            return _before_call(read, for_call or name == "LOAD_METHOD")
        if name == "LOAD_SUPER_ATTR":
            return _before_call([(name, (False, *argument[1:])), *mend], argument[0])
        if name in ("LOAD_DEREF", "IMPORT_FROM"):
            return [(name, argument), *mend]
        if name == "BINARY_SUBSCR":
            return [(name,), *mend]
        if name == "BINARY_OP":
            kind = BinaryOp(argument).name
            if (pair := _OPERATORS.get(kind.removeprefix("INPLACE_"))) is not None:
                return call(_calculate, 2, pair[kind.startswith("INPLACE_")], raising)
            return [(name, argument), *mend] if kind == "SUBSCR" else None
        if name == "IS_OP":
            return call(_is, 2, bool(argument))
        return {"UNARY_INVERT": call(_invert, 1), "UNARY_NEGATIVE": call(_negate, 1)}.get(name)

    steps = Bytecode.from_code(code)
    rewritten: list[Any] = []
    for step in steps:
        if isinstance(step, Instr) and (new := replacement(step.name, step.arg)):
            rewritten += [Instr(*parts, location=step.location) for parts in new]
        else:
            rewritten.append(step)
    steps[:] = rewritten
    return steps.to_code()


def _before_call(steps: list[Any], for_call: object) -> list[Any]:
    if not for_call:
        return steps
    return [*steps, ("PUSH_NULL",), *([("SWAP", 2)] if _NULL_COMES_FIRST else [])]


class _Applied:
    def __init__(self, function: Callable[..., Any], more: tuple[Any, ...]) -> None:
        self._function, self._more = function, more

    def __rmatmul__(self, operands: tuple[Any, ...]) -> Any:
        return self._function(*operands, *self._more)


def _attribute(owner: Any, name: str, raising: bool) -> Any:
    member = getattr(type(owner), name, None)
    if type(member) is property and is_authors_function(member.fget):
        return _mended(_mended(member.fget, raising)(owner), raising)
    return _mended(getattr(owner, name), raising)


def _number(value: Any) -> Any:
    """numpy's flags and narrow numbers as the kernel widens them."""
    if type(value) in _PLAIN or not isinstance(value, np.generic | np.ndarray) or value.ndim:
        return value
    return np.float64(value) if value.dtype.kind == "f" else value.item()


def _calculate(left: Any, right: Any, operation: Any, raising: bool) -> Any:
    left, right = _number(left), _number(right)
    try:
        result = operation(left, right)
    except (ZeroDivisionError, OverflowError):
        if raising:
            raise
        rounds = operation in (*_OPERATORS["FLOOR_DIVIDE"], *_OPERATORS["REMAINDER"])
        kind = np.int64 if rounds and isinstance(left, int) else np.float64
        with np.errstate(all="ignore"):
            return operation(kind(left), right).item()
    is_new = type(result) is complex and not any(isinstance(x, complex) for x in (left, right))
    return math.nan if is_new else result


def _invert(value: Any) -> Any:
    return not value if type(value) is bool else ~value


def _negate(value: Any) -> Any:
    return -_number(value)


def _is(left: Any, right: Any, negated: bool) -> bool:
    if type(left) is bool or type(right) is bool:
        left, right = _number(left), _number(right)
    return (left is right) != negated


def _without_errors(function: Callable[..., float]) -> Callable[..., float]:
    def call(*arguments: Any) -> float:
        try:
            return function(*arguments)
        except (ValueError, OverflowError):
            with np.errstate(all="ignore"):
                if function is math.log:
                    logarithms = np.log(np.array([*arguments, math.e], float))
                    return float(logarithms[0] / logarithms[1])
                return float(getattr(np, _NUMPY_NAMES[function])(*map(float, arguments)))

    return call


_BUILT_INS: dict[Any, Callable[..., Any]] = {
    **{function: _without_errors(function) for function in _NUMPY_NAMES},
    pow: lambda *x: _calculate(x[0], x[1], pow, False) if len(x) == 2 else pow(*x),
}


@functools.cache
def _in_double_precision(ufunc: np.ufunc) -> Callable[..., Any]:
    """numpy works out `np.exp(True)` to three digits only."""

    def call(value: Any, *more: Any, **options: Any) -> Any:
        return ufunc(int(value) if isinstance(value, bool | np.bool) else value, *more, **options)

    return call


def _interpolate(x: Any, xp: Any, fp: Any, *more: Any, **options: Any) -> Any:
    if len(xp) > 1 and xp[0] > xp[-1] and len(more) < 3 and "period" not in options:
        raise ValueError("np.interp needs its x values in rising order")
    return np.interp(x, xp, fp, *more, **options)
