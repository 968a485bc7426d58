"""A law in plain Python, with the values that it has when it is compiled.

Left to themselves the two differ. In Python `~True` is -2, `1 / 0.0` and `math.exp(1000)` raise,
`(-8) ** 0.5` is complex, and the sum of two of numpy's flags is a flag. Here, as in the kernel, `~`
negates a flag, flags count as 0 and 1, and what has no real value is infinite or NaN.

The law is compiled anew from its syntax tree, with calls in the place of its operators. The copy
keeps the law's lines and globals, so a debugger works. It copies a helper when it comes to call it.
"""

import ast
import copy
import functools
import inspect
import itertools
import math
import operator
import sys
import types
from collections.abc import Callable
from typing import Any

import numpy as np

from kinetochore_abm.model.laws.ownership import is_authors_function, is_ours
from kinetochore_abm.model.laws.syntax import Definition, syntax_of

_OPERATORS: dict[type, str] = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.Div: "truediv",
    ast.FloorDiv: "floordiv",
    ast.Mod: "mod",
    ast.Pow: "pow",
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
_THIS_MODULE = "__plain_python__"  # as the copies know it


def as_compiled(value: Any, raising: bool = False) -> Any:
    """A copy of a function that computes as its compiled form does. Anything else stays as it is.

    With `raising`, an overflow or a division by zero stays an error.
    """
    if type(value) in _PLAIN or not callable(value):
        return value
    if isinstance(value, types.MethodType) and is_authors_function(value.__func__):
        return types.MethodType(as_compiled(value.__func__, raising), value.__self__)
    if is_authors_function(value):
        is_done = is_ours(value) or _THIS_MODULE in value.__code__.co_freevars
        return value if is_done else _copy(value, value.__code__, raising)
    if value is np.interp:
        return _interpolate
    if isinstance(value, np.ufunc) and "e->e" in value.types and "?->?" not in value.types:
        return _in_double_precision(value)
    if isinstance(value, types.BuiltinFunctionType) and not raising:
        return _BUILT_INS.get(value, value)
    return value


@functools.lru_cache(maxsize=1024)
def _copy(function: types.FunctionType, code: types.CodeType, raising: bool) -> types.FunctionType:
    if (tree := syntax_of(function)) is None:
        return function  # Such a law was compared with its compiled form when it loaded.
    # Code with an `except` counts on its errors.
    raising = raising or any(isinstance(node, ast.Try | ast.With) for node in ast.walk(tree))
    new_code = _code_of(_WithCalls(raising).visit(copy.deepcopy(tree)), code)
    cells = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
    cells[_THIS_MODULE] = types.CellType(sys.modules[__name__])
    closure = tuple(cells[name] for name in new_code.co_freevars)
    twin = types.FunctionType(new_code, function.__globals__, None, function.__defaults__, closure)
    twin.__kwdefaults__, twin.__dict__ = function.__kwdefaults__, function.__dict__
    return twin


def _code_of(tree: Definition, original: types.CodeType) -> types.CodeType:
    """Compile it within a function and a class, which give it its closure and private names."""
    path = itertools.pairwise(original.co_qualname.split("."))
    classes = [outer for outer, inner in path if "<locals>" not in (outer, inner)] or [""]
    free = ", ".join([_THIS_MODULE, *original.co_freevars])
    module: Any = ast.parse(f"def outer({free}):\n class ___{classes[-1]}: pass")
    module.body[0].body[0].body = [ast.Expr(tree) if isinstance(tree, ast.Lambda) else tree]
    code = compile(ast.fix_missing_locations(module), original.co_filename, "exec")
    for name in ("outer", f"___{classes[-1]}", original.co_name):
        *_, code = (x for x in code.co_consts if inspect.iscode(x) and x.co_name == name)
    return code


class _WithCalls(ast.NodeTransformer):
    """Puts calls of the functions below in the place of operators, attributes and callees."""

    def __init__(self, raising: bool) -> None:
        self._raising = raising

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if name := _OPERATORS.get(type(node.op)):
            return _call(_calculate, node, node.left, node.right, name, self._raising)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        self.generic_visit(node)
        if name := _OPERATORS.get(type(node.op)):
            before = copy.copy(node.target)
            before.ctx = ast.Load()
            after = _call(_calculate, node.target, before, node.value, f"i{name}", self._raising)
            return ast.copy_location(ast.Assign([node.target], after), node)
        return node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.Invert):
            return _call(_invert, node, node.operand)
        return _call(_negate, node, node.operand) if isinstance(node.op, ast.USub) else node

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.ops[0], ast.Is | ast.IsNot):
            node.left = _call(_flag, node.left, node.left)
            node.comparators = [_call(_flag, side, side) for side in node.comparators]
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.ctx, ast.Load) and not node.attr.startswith("__"):
            return _call(_attribute, node, node.value, node.attr, self._raising)
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        node.func = _call(_callee, node.func, node.func, self._raising)
        for n, argument in enumerate(node.args):
            if isinstance(argument, ast.Name):  # It may be a helper that a library is to call.
                node.args[n] = _call(as_compiled, argument, argument, self._raising)
        return node

    def visit_match_case(self, node: ast.match_case) -> ast.match_case:
        """A pattern may hold no call."""
        pattern, node.pattern = node.pattern, ast.MatchAs()
        self.generic_visit(node)
        node.pattern = pattern
        return node


def _call(function: Callable[..., Any], place: ast.expr, *given: ast.expr | str | bool) -> ast.Call:
    callee = ast.Attribute(ast.Name(_THIS_MODULE, ast.Load()), function.__name__, ast.Load())
    arguments = [x if isinstance(x, ast.expr) else ast.Constant(x) for x in given]
    return ast.copy_location(ast.Call(callee, arguments, []), place)


def _callee(value: Any, raising: bool) -> Any:
    """As `as_compiled`, which also reaches a helper within a wrapper."""
    if isinstance(value, functools.partial):
        return functools.partial(_callee(value.func, raising), *value.args, **value.keywords)
    if isinstance(value, np.vectorize):
        return np.vectorize(_callee(value.pyfunc, raising), value.otypes)
    if hasattr(value, "cache_info") and is_authors_function(value.__wrapped__):
        return _cached(as_compiled(value.__wrapped__, raising))
    if callable(value) and is_authors_function(type(value).__call__):
        return as_compiled(value.__call__, raising)
    return as_compiled(value, raising)


@functools.lru_cache(maxsize=1024)
def _cached(function: Callable[..., Any]) -> Callable[..., Any]:
    return functools.lru_cache(typed=True)(function)


def _attribute(owner: Any, name: str, raising: bool) -> Any:
    member = getattr(type(owner), name, None)
    if type(member) is property and is_authors_function(member.fget):
        return as_compiled(as_compiled(member.fget, raising)(owner), raising)
    return as_compiled(getattr(owner, name), raising)


def _number(value: Any) -> Any:
    """numpy's flags and narrow numbers as the kernel widens them."""
    if type(value) in _PLAIN or not isinstance(value, np.generic | np.ndarray) or value.ndim:
        return value
    return np.float64(value) if value.dtype.kind == "f" else value.item()


def _calculate(left: Any, right: Any, name: str, raising: bool) -> Any:
    operation = getattr(operator, name)
    left, right = _number(left), _number(right)
    try:
        result = operation(left, right)
    except (ZeroDivisionError, OverflowError):
        if raising:
            raise
        rounds = name.endswith(("floordiv", "mod"))
        kind = np.int64 if rounds and isinstance(left, int) else np.float64
        with np.errstate(all="ignore"):
            return operation(kind(left), right).item()
    is_new = type(result) is complex and not any(isinstance(x, complex) for x in (left, right))
    return math.nan if is_new else result


def _invert(value: Any) -> Any:
    return not value if type(value) is bool else ~value


def _negate(value: Any) -> Any:
    return -_number(value)


def _flag(value: Any) -> Any:
    return bool(value) if isinstance(value, np.bool) else value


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
    pow: lambda *x: _calculate(x[0], x[1], "pow", False) if len(x) == 2 else pow(*x),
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
