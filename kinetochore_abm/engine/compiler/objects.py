"""The model's own methods, compiled as they stand."""

import functools
import inspect
import types as python_types
from collections.abc import Callable, Sequence
from typing import Any

from numba import types
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr, infer_global

from kinetochore_abm.engine.compiler import jit, references
from kinetochore_abm.engine.compiler.hook_calls import AnyLaws, template
from kinetochore_abm.engine.compiler.kernel_cache import kernel_for
from kinetochore_abm.engine.compiler.references import ObjectType
from kinetochore_abm.engine.compiler.scalar_math import larger, smaller
from kinetochore_abm.model import CoupledSpindle, Laws, Spindle, storage
from kinetochore_abm.model.microtubule import has_own_step
from kinetochore_abm.model.samples import NO_RECORDING, Recording

_STAND_INS: dict[Any, Any] = {
    has_own_step: jit.inlined(lambda tip: False),
    storage.fetch_ahead: references.fetch_ahead,
    storage.first_only: references.first_only,
    storage.padded: references.padded,
    storage.tiles: references.tiles,
}
# How a function is compiled, if not merged into its callers. Those that are kept apart are called
# from several places, or seldom, and merging them would only slow compiling.
_COMPILERS = {
    **dict.fromkeys(("Fibre.tension", "Fibre.census"), jit.summing),
    **dict.fromkeys(("Microtubule.step", "Fibre.undo"), jit.routine),
    **dict.fromkeys(("Chromosome._probe_laws", "_sensitivity", "_attached_laws"), jit.routine),
    **dict.fromkeys(("diffuse_variables", "Variables._draw", "Variables.jump"), jit.routine),
    **dict.fromkeys(("Variables.react", "CoupledSpindle._excess"), jit.routine),
}


def compiled_advance(spindle: Spindle) -> Callable[[Spindle, Recording, int, float, int], int]:
    """`Spindle._advance`, for this kind of spindle and its present laws."""
    advance = _advance_coupled if isinstance(spindle, CoupledSpindle) else _advance
    vary = any(chromosome.laws is not None for chromosome in spindle.chromosomes)
    laws = spindle.laws._with(expects_wrong_fibres=spindle._has_wrong_fibres)
    kernel = kernel_for(laws, advance, (0, NO_RECORDING, 0, 0.0, 0), vary)
    return lambda spindle, *arguments: kernel(spindle._place.array.ctypes.data, *arguments)


_spindle_at, _coupled_at = references.object_at(Spindle), references.object_at(CoupledSpindle)


@jit.inlined
def _advance(laws: Laws, address: int, out: Recording, row: int, until: float, work: int) -> int:
    return int(_spindle_at(address)._advance(laws, out, row, until, work))


@jit.inlined
def _advance_coupled(
    laws: Laws, address: int, out: Recording, row: int, until: float, work: int
) -> int:
    return int(_coupled_at(address)._advance(laws, out, row, until, work))


@functools.cache
def _declared(function: Any) -> Callable[..., Any]:
    """Teach numba one of the model's functions or methods. Returns what gives its result's type.

    For laws without variables, what deals with variables gives zero and costs no time to compile.
    Such a function is known by the word "variables" in its name, or in that of its class.
    """
    compiled = _COMPILERS.get(function.__qualname__, jit.inlined)(_with_stand_ins(function))
    is_of_variables = "variables" in function.__qualname__.lower()

    def is_idle(kinds: Sequence[Any]) -> bool:
        return is_of_variables and AnyLaws(has_variables=False) in kinds

    def result_type(*kinds: Any) -> Any:
        if is_idle(kinds):
            return types.float64
        compiled.compile(kinds)
        return compiled.overloads[kinds].signature.return_type

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if is_idle(signature.args):
            return context.get_constant(types.float64, 0.0)
        own = compiled.overloads[signature.args]
        context.add_linking_libs([own.library])
        return context.call_internal(builder, own.fndesc, own.signature, values)

    infer_global(function, types.Function(template(function, result_type)))
    lower_builtin(function, types.VarArg(types.Any))(call)
    return result_type


def _with_stand_ins(function: Any) -> Any:
    scope: dict[str, Any] = {"__name__": __name__, "max": larger, "min": smaller}
    for name in set(function.__code__.co_names) & set(function.__globals__):
        value = scope[name] = function.__globals__[name]
        if inspect.isfunction(value):
            if value in _STAND_INS:
                scope[name] = _STAND_INS[value]
            else:
                _declared(value)
    return python_types.FunctionType(function.__code__, scope)


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = ObjectType

    def generic_resolve(self, owner: ObjectType, name: str) -> Any:
        method = getattr(owner.cls, name, None)
        if inspect.isfunction(method):
            return types.BoundFunction(template(method, _declared(method), owner), owner)
        return references.type_of(owner.cls, name)


@lower_getattr_generic(ObjectType)  # type: ignore[untyped-decorator]
def _get(context: Any, builder: Any, kind: ObjectType, owner: Any, name: str) -> Any:
    return references.load(context, builder, kind.cls, owner, name)


@lower_setattr_generic(ObjectType)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    owner, given = signature.args
    value = context.cast(builder, values[1], given, references.type_of(owner.cls, name))
    references.store(context, builder, owner.cls, values[0], name, value)
