"""The laws as a compiled method calls them, `laws.tip_velocity(...)`, before they are known.

A method hands `laws` on without looking into it, and each call of a hook is left as a symbol.
`linking` later puts in a scenario's own type and sums, and LLVM merges them into the loops.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_getattr_generic
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    Signature,
    infer_getattr,
)
from numba.extending import models, register_model

from kinetochore_abm.model.laws.generated_sums import BINDERS, FUNCTIONS, SETTINGS, TRAITS

# Nothing else in a method has this type, and its constants are written as a structure's are.
PLACEHOLDER = ir.VectorType(ir.HalfType(), 1)
METHODS = (*FUNCTIONS, "of_chromosome")
_FLAGS = (*TRAITS, "detachable", "bonds_change", "wall_is_sharp")
_RESULTS = {
    **dict.fromkeys((*_FLAGS, "has_noise", "holds_noise", "reacts"), types.boolean),
    **dict.fromkeys(("variable_count", "jump_count"), types.int64),
}


class AnyLaws(types.Type):  # type: ignore[misc]
    """The type of `laws`: one value, laid out as the numba type `actual` if that is known."""

    def __init__(self, has_variables: bool, actual: Any = None) -> None:
        self.has_variables, self.actual = has_variables, actual
        super().__init__(f"AnyLaws({has_variables}, {actual})")


@register_model(AnyLaws)
class _AsOneValue(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, laws: AnyLaws) -> None:
        known = laws.actual is not None
        layout = manager.lookup(laws.actual).get_value_type() if known else PLACEHOLDER
        super().__init__(manager, laws, layout)


class HookCall(NamedTuple):
    """A hook, and the numba types of its arguments after `laws`."""

    name: str
    arguments: tuple[Any, ...]

    @property
    def symbol(self) -> str:
        return f"hook.{self.name}({', '.join(map(str, self.arguments))})"

    def signature(self, laws: Any) -> Any:
        is_view = self.name in (*BINDERS, "with_more", "of_chromosome")
        result = laws if is_view else _RESULTS.get(self.name, types.float64)
        return result(laws, *self.arguments)


CALLS: dict[str, HookCall] = {}
"""All that this process has compiled, by symbol."""


def declare(context: Any, module: ir.Module, symbol: str, signature: Any) -> ir.Function:
    kind = context.call_conv.get_function_type(signature.return_type, signature.args)
    return cgutils.get_or_insert_function(module, kind, symbol)


def call_symbol(context: Any, builder: Any, symbol: str, signature: Any, values: Any) -> Any:
    """Call a function that is linked in later."""
    function = declare(context, builder.module, symbol, signature)
    status, result = context.call_conv.call_function(
        builder, function, signature.return_type, signature.args, values
    )
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return result


def template(name: Any, result_type: Callable[..., Any], owner: Any = None) -> type:
    """How numba types a function, or a method of `owner`, whose code is declared under `name`."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(name)

        def generic(self, arguments: Any, named: Any) -> Any:
            # numba would compile a function once more for each literal that it is given.
            kinds = tuple(map(types.unliteral, arguments))
            result = result_type(owner, *kinds) if owner else result_type(*kinds)
            return Signature(result, kinds, recvr=owner)

    return Template


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = AnyLaws

    def generic_resolve(self, laws: AnyLaws, name: str) -> Any:
        def result_type(*kinds: Any) -> Any:
            return HookCall(name, ()).signature(laws).return_type

        if name in METHODS:
            return types.BoundFunction(template(f"laws.{name}", result_type, laws), laws)
        return result_type() if name in (*SETTINGS, *TRAITS) else None


def _call(name: str, context: Any, builder: Any, signature: Any, values: Any) -> Any:
    hook = HookCall(name, signature.args[1:])
    CALLS[hook.symbol] = hook
    return call_symbol(context, builder, hook.symbol, signature, values)


@lower_getattr_generic(AnyLaws)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, laws: AnyLaws, value: Any, name: str) -> Any:
    return _call(name, context, builder, HookCall(name, ()).signature(laws), [value])


for _name in METHODS:
    _declare = lower_builtin(f"laws.{_name}", AnyLaws, types.VarArg(types.Any))
    _declare(functools.partial(_call, _name))
