"""Powers in a law mean what they do in Python.

numba keeps a power of two whole numbers whole, so that 10 ** -n is 0 and 2 ** n can wrap around.
It also raises an error for 0.0 ** -n, where every other division by zero gives infinity.
"""

import operator
from typing import Any

from numba.core import errors, ir, types
from numba.core.rewrites import Rewrite, register_rewrite
from numba.extending import overload

from kinetochore_abm.engine.compiler.jit import INLINE_OPTIONS

_IS_LAW = "__kinetochore_abm_law__"


def _power(base: Any, exponent: Any) -> Any:
    return (1.0 * base) ** exponent


@overload(_power, jit_options=INLINE_OPTIONS)  # type: ignore[untyped-decorator]
def _choose_power(base: Any, exponent: Any) -> Any:
    def whole(base: Any, exponent: Any) -> Any:
        return (1.0 * base) ** exponent if exponent >= 0 else 1 / (1.0 * base) ** -exponent

    return whole if isinstance(exponent, types.Integer) else _power


# For the globals of a law's copy: its built-in `pow`, and the mark that the rewrite looks for.
LAW_SCOPE = {"pow": _power, _IS_LAW: True}


@register_rewrite("before-inference")
class _RealBases(Rewrite):  # type: ignore[misc]
    """Turns `a ** b` into `_power(a, b)`, unless b is a constant that is not negative."""

    def match(self, function: Any, block: Any, *_: Any) -> bool:
        if _IS_LAW not in function.func_id.func.__globals__:
            return False
        self._block = block
        self._powers = [line for line in block.find_insts(ir.Assign) if _at_risk(function, line)]
        return bool(self._powers)

    def apply(self) -> Any:
        block = self._block
        for line in self._powers:
            power, place = line.value, line.loc
            function = block.scope.redefine("$power", place)
            at = next(n for n, other in enumerate(block.body) if other is line)
            block.body.insert(at, ir.Assign(ir.Global("_power", _power, place), function, place))
            line.value = ir.Expr.call(function, (power.lhs, power.rhs), (), place)
        return block


def _at_risk(function: Any, line: Any) -> bool:
    power = line.value
    if not isinstance(power, ir.Expr) or power.op not in ("binop", "inplace_binop"):
        return False
    if power.fn not in (operator.pow, operator.ipow):
        return False
    try:
        return bool(function.infer_constant(power.rhs) < 0)
    except errors.ConstantInferenceError:
        return True
