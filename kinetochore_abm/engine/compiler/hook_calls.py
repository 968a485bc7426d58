"""The hooks as a method calls them, `tip_velocity(laws, growing, ...)`, before the laws are known.

A method hands `laws` on without looking into it, and each call of a hook is left as a symbol.
`linking` later puts in a scenario's own type and sums, and LLVM merges them into the loops.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, NewType

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from kinetochore_abm.model.laws.generated_sums import BINDERS, FLAGS, LIMITS, UNLIMITED

CompiledLaws = NewType("CompiledLaws", tuple[object, ...])
Hook = Callable[..., float]

# Nothing else in a method has this type, and its constants are written as a structure's are.
PLACEHOLDER = ir.VectorType(ir.HalfType(), 1)
_RESULTS = {**dict.fromkeys(("reads_totals", *FLAGS), types.boolean), "jump_count": types.int64}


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
        result = laws if self.name in BINDERS else _RESULTS.get(self.name, types.float64)
        return result(laws, *self.arguments)


CALLS: dict[str, HookCall] = {}
"""All that this process has compiled, by symbol."""


def declare(context: Any, module: ir.Module, symbol: str, signature: Any) -> ir.Function:
    kind = context.call_conv.get_function_type(signature.return_type, signature.args)
    return cgutils.get_or_insert_function(module, kind, symbol)


def call_symbol(context: Any, builder: Any, symbol: str, signature: Any, values: Any) -> Any:
    """Call a function that is linked in later. `values` are `laws` and a tuple of the rest."""
    function = declare(context, builder.module, symbol, signature)
    arguments = [values[0], *cgutils.unpack_tuple(builder, values[1])]
    status, result = context.call_conv.call_function(
        builder, function, signature.return_type, signature.args, arguments
    )
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return result


def _hook(name: str) -> Any:
    def typer(typing: Any, laws: AnyLaws, *arguments: Any) -> Any:
        hook = HookCall(name, tuple(map(types.unliteral, arguments)))
        signature = hook.signature(laws)

        def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
            CALLS[hook.symbol] = hook
            return call_symbol(context, builder, hook.symbol, signature, values)

        return signature.return_type(laws, types.StarArgTuple.from_types(hook.arguments)), lower

    return intrinsic(typer)


HOOKS = {name: _hook(name) for name in (*LIMITS, *UNLIMITED, *FLAGS)}
on_side = HOOKS["on_side"]
at_tip = HOOKS["at_tip"]
at_kinetochore = HOOKS["at_kinetochore"]
kinetochore_force: Hook = HOOKS["kinetochore_force"]
tip_velocity: Hook = HOOKS["tip_velocity"]
switch_rate: Hook = HOOKS["switch_rate"]
linker_tension: Hook = HOOKS["linker_tension"]
bond_rate: Hook = HOOKS["bond_rate"]
contact_catastrophe_rate: Hook = HOOKS["contact_catastrophe_rate"]
variable_drift: Hook = HOOKS["variable_drift"]
bounded: Hook = HOOKS["bounded"]
