"""Catching a plugin author's mistakes when the plugin loads. pluggy lets most of them pass."""

import ast
import contextlib
import difflib
import functools
import inspect
import numbers
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.core.parameters import parameters_of
from kinetochore_abm.core.units import working_unit_problem
from kinetochore_abm.engine.law_code.fingerprint import fingerprint
from kinetochore_abm.engine.law_code.forbidden import NO_SOURCE
from kinetochore_abm.engine.law_code.law_reader import LawReader
from kinetochore_abm.model.laws.base_laws import LinkerLaws, MicrotubuleLaws
from kinetochore_abm.model.laws.faults import place_of
from kinetochore_abm.model.laws.generated_sums import arguments_of
from kinetochore_abm.model.laws.hooks import ARGUMENTS, HOOK_ARGUMENTS, HOOK_SCOPES, PROJECT, is_law
from kinetochore_abm.model.laws.ownership import is_ours
from kinetochore_abm.model.laws.plain_python import as_compiled
from kinetochore_abm.model.laws.summed_laws import Laws
from kinetochore_abm.model.laws.syntax import syntax_of
from kinetochore_abm.model.laws.variables import rules_of, variables_of
from kinetochore_abm.scenario.keys import PLUGIN_KEYS
from kinetochore_abm.scenario.plugins.variable_mistakes import (
    argument_mistake,
    offered_to,
    variable_mistakes,
)

_TRIAL_STATE = {
    **{name: known.kind((known.low + known.high) / 2) for name, known in ARGUMENTS.items()},
    **{"position": -0.5, "time": 0.0, "tension": 0.2, "extension": -0.01},
    **{"normal": 0.3, "uniform": 0.3},
}
_agree_compiled: set[str] = set()  # fingerprints


def laws_of(cls: type) -> dict[str, tuple[str, ...]]:
    """A sound plugin class's hooks and its variables' rules, each with its arguments."""
    return dict(_laws_of(cls))


@functools.lru_cache(maxsize=256)
def _laws_of(cls: type) -> dict[str, tuple[str, ...]]:
    hooks = [hook for hook in HOOK_ARGUMENTS if is_law(getattr(cls, hook, None))]
    methods = [*hooks, *(rule.method for rule in rules_of(cls))]
    return {name: arguments_of(getattr(cls, name)) for name in methods}


def class_mistakes(cls: Any) -> Iterator[str]:
    """Everything wrong with a plugin class, each as a sentence that says what to write."""
    if not isinstance(cls, type):
        yield "it is not a class. A plugin is a class marked @attrs.frozen."
        return
    members = dict(inspect.getmembers_static(cls))
    stray_fields = any(type(member) is type(attrs.field()) for member in members.values())
    if not attrs.has(cls) or stray_fields:
        yield "it is not an attrs class. Put @attrs.frozen above it."
        return
    for name, parameter in parameters_of(cls).items():
        if name in PLUGIN_KEYS:
            yield f"the field '{name}' has a name that scenario files keep for themselves."
        if problem := working_unit_problem(parameter.unit):
            yield f"the field '{name}': {problem}"

    methods = {
        name: getattr(member, "__func__", member)
        for name, member in members.items()
        if inspect.isfunction(getattr(member, "__func__", member)) and not name.startswith("__")
    }
    helpers = {name for method in methods.values() for name in method.__code__.co_names}
    if mistakes := list(variable_mistakes(cls)):
        yield from mistakes
        return
    for rule in rules_of(cls):
        yield from _signature_mistakes(cls, rule.method, members[rule.method], *offered_to(rule))
    helpers |= {rule.method for rule in rules_of(cls)}
    for name, method in methods.items():
        if is_law(method) or is_law(members[name]):
            yield from _law_mistakes(cls, name, members[name])
        elif name in HOOK_ARGUMENTS:
            yield f"{name} lacks @hookimpl, so it would never be called. Put @hookimpl above it."
        elif name not in helpers and difflib.get_close_matches(name, HOOK_ARGUMENTS, cutoff=0.88):
            yield f"{name} is no hook and lacks @hookimpl. {suggest(name, HOOK_ARGUMENTS)}"
    has_hooks = any(name in HOOK_ARGUMENTS or is_law(method) for name, method in methods.items())
    if not (has_hooks or variables_of(cls)):
        yield f"it has no hooks. Mark a method @hookimpl, named one of {', '.join(HOOK_ARGUMENTS)}."
    if "contact_catastrophe_rate" in methods and "tips_stop_at_kinetochore" not in methods:
        yield "contact_catastrophe_rate belongs to a boundary. Add tips_stop_at_kinetochore."


def _law_mistakes(cls: type, name: str, method: Any) -> Iterator[str]:
    if name not in HOOK_ARGUMENTS:
        yield f"there is no hook '{name}'. {suggest(name, HOOK_ARGUMENTS)}"
        return
    if any(getattr(method, f"{PROJECT}_impl", {}).values()):
        yield f"{name}: @hookimpl takes no options here. Contributions are summed in order."
    yield from _signature_mistakes(cls, name, method, HOOK_ARGUMENTS[name], HOOK_SCOPES.get(name))


def _signature_mistakes(
    cls: type, name: str, method: Any, offered: tuple[str, ...], scope: str | None
) -> Iterator[str]:
    if not inspect.isfunction(method) or hasattr(method, "__wrapped__"):
        yield f"{name} must be an ordinary method, with no decorator but @hookimpl or a variable's."
        return
    arguments = list(inspect.signature(method).parameters.values())
    if not arguments or arguments[0].name != "self":
        yield f"{name} must take self as its first argument."
    for argument in arguments[1:]:
        if argument.kind is not argument.POSITIONAL_OR_KEYWORD:
            yield f"{name} must name each argument plainly, without *, ** or /."
        elif mistake := argument_mistake(cls, argument.name, offered, scope):
            yield f"{name} {mistake}"
        elif argument.default is not argument.empty:
            yield (
                f"{name} gives '{argument.name}' a default, which would be used in place of the "
                "real value. Remove the default."
            )
    tree = syntax_of(method)
    if isinstance(tree, ast.FunctionDef) and not _returns_a_value(tree.body):
        yield f"{name} can end without a value. Every path through it must `return` one."


def _returns_a_value(lines: list[ast.stmt]) -> bool:
    """Whether every path through these lines returns something, or raises."""
    match lines[-1] if lines else None:
        case ast.Return(value):
            return value is not None and ast.unparse(value) != "None"
        case ast.If(_, body, otherwise):
            return _returns_a_value(body) and _returns_a_value(otherwise)
        case ast.For(orelse=otherwise):
            return _returns_a_value(otherwise)
        case last:  # The others are left to the run, which names a law that returns nothing.
            return isinstance(last, ast.Raise | ast.While | ast.Try | ast.With | ast.Match)


def instance_mistakes(plugin: Any) -> Iterator[str]:
    """Mistakes that the laws' code shows, or else a call in an everyday state."""
    first_values = {x.name: x.initial for x in variables_of(type(plugin))}
    trial = _TRIAL_STATE | {"attached": True} | first_values
    lacks_source = False
    for hook, arguments in laws_of(type(plugin)).items():
        law = getattr(plugin, hook)
        if not is_ours(law.__func__):
            reader = LawReader(law, arguments)
            for (file, line), fault in reader.faults.items():
                yield f"{hook} ({file}, line {line}) {fault}"
            if reader.faults:
                continue
            lacks_source |= bool(reader.unread)
        for growing in (True, False):
            state = [(trial | {"growing": growing})[name] for name in arguments]
            if mistake := _call_mistake(as_compiled(law), state):
                yield f"{hook} {mistake}"
                break
    if lacks_source:
        yield from _compiled_mistakes(plugin)


def _compiled_mistakes(plugin: Any) -> Iterator[str]:
    """Laws that cannot be read must compile, which none does that keeps state, and agree."""
    # numba is slow to import.
    from kinetochore_abm.engine.compiler.kernel_cache import disagreements

    key = fingerprint(plugin, parameters_of(type(plugin)))
    if key in _agree_compiled:
        return
    laws = Laws(MicrotubuleLaws(), LinkerLaws(), {type(plugin).__name__: plugin})
    try:
        faults = [f"{fault} If it has a `~`, write `not`." for fault in disagreements(laws)]
    except InputError:
        faults = ["a law does not compile, so it may keep state."]
    yield from (f"{fault} {NO_SOURCE}" for fault in faults)
    if not faults:
        _agree_compiled.add(key)


def _call_mistake(law: Any, state: list[Any]) -> str | None:
    # Any other error may be this state's fault. If the run meets it too, the run reports it.
    with contextlib.suppress(Exception), np.errstate(all="ignore"):
        try:
            first, second = law(*state), law(*state)
        except (AttributeError, NameError, TypeError, ImportError) as error:
            return f"fails in {place_of(error)}: {error}."
        is_scalar = isinstance(first, np.ndarray) and first.ndim == 0
        if not (is_scalar or isinstance(first, numbers.Complex | np.bool)):
            return f"returns {first!r}. It must return one number."
        if repr(first) != repr(second):
            return (
                "gives different values for the same arguments. A law must not be random or "
                "keep state: the engines call it several times in a step."
            )
    return None
