"""The source of the functions that sum the hooks, for all engines and the theory.

They take `laws`, a tuple of the laws' owners, two flags, and three contexts. A context holds what a
hook offers beyond the arguments that are passed to it: of a side, of a tip, and of a kinetochore's
motion. It holds only what some law reads, so plain laws pay nothing for it.
"""

import functools
import inspect
import math
import sys
import types
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pluggy

from kinetochore_abm.model.laws.hooks import ARGUMENTS, HOOK_ARGUMENTS, PASSED, PROJECT
from kinetochore_abm.model.laws.plain_python import as_compiled
from kinetochore_abm.model.laws.variables import SCOPES, Rule, Variable, rules_of, variables_of

# Each owner's class, and its method for each hook or None. The sums depend on nothing else.
Methods = tuple[tuple[type, tuple[Any, ...]], ...]

_FINITE = sys.float_info.max
LIMITS = {
    **dict.fromkeys(PASSED, (-_FINITE, _FINITE)),
    **dict.fromkeys(("variable_drift", "variable_noise", "bounded"), (-_FINITE, _FINITE)),
    **dict.fromkeys(("switch_rate", "bond_rate", "jump_rate"), (0.0, _FINITE)),
    "contact_catastrophe_rate": (0.0, math.inf),
}
"""The values that each function may have."""
UNLIMITED = ("on_side", "at_tip", "at_kinetochore", "reads_totals", "jump_count", "after_jump")

BINDERS = {
    "on_side": ("side", "attached_count", "linker_force"),
    "at_tip": ("growing", "attached", "extension", "length"),
    "at_kinetochore": ("position", "separation", "centre", "velocity", "separation_velocity"),
}
_HOLDERS = {"microtubule": "at_tip", "kinetochore": "on_side", "pair": "on_side"}
FLAGS = ("detachable", "bonds_change", "tips_stop_at_kinetochore")


class Term(NamedTuple):
    """A method of the owner with this number, and the arguments that it takes."""

    owner: int
    method: str
    arguments: tuple[str, ...]


class Declared(NamedTuple):
    """A variable of the owner with this number. `index` counts within its scope."""

    owner: int
    variable: Variable
    index: int  # type: ignore[assignment]
    rules: tuple[Rule, ...]


def methods_of(owners: Sequence[object]) -> Methods:
    return tuple(
        (cls, tuple(getattr(cls, hook, None) for hook in HOOK_ARGUMENTS))
        for cls in map(type, owners)
    )


@functools.lru_cache(maxsize=1024)
def arguments_of(method: Any) -> tuple[str, ...]:
    return tuple(inspect.signature(method).parameters)[1:]


class Sums:
    """Which methods make up each function, and its source. Get one from `sums_for`."""

    def __init__(self, methods: Methods) -> None:
        self._classes = [cls for cls, _ in methods]
        self.terms = _terms(methods)
        self.cutters = [n for n, cls in enumerate(self._classes) if hasattr(cls, "cuts_from")]
        self.variables = [
            Declared(n, variable, index, tuple(r for r in rules_of(cls) if r.variable is variable))
            for scope in SCOPES
            for index, (n, cls, variable) in enumerate(
                (n, cls, variable)
                for n, cls in enumerate(self._classes)
                for variable in variables_of(cls)
                if variable.per == scope
            )
        ]
        self.rules = [
            self.term(known, rule)
            for known in self.variables
            for rule in known.rules
            if rule.role != "start"
        ]
        self.noisy_forces = self.noise_read_by("kinetochore_force", "linker_tension")
        unpassed = {name for term in self.rules for name in term.arguments} | {
            name
            for hook, passed in PASSED.items()
            for term in self.terms[hook]
            for name in set(term.arguments) - set(passed)
        }
        if any(known.variable.per == "microtubule" for known in self.variables):
            unpassed |= set(BINDERS["at_tip"])  # for the tension
        self.contexts: dict[str, list[Any]] = {
            binder: [name for name in names if name in unpassed]
            + [known for known in self.variables if _HOLDERS[known.variable.per] == binder]
            for binder, names in BINDERS.items()
        }
        self._plain: dict[bool, dict[str, Any]] = {}

    def noise_read_by(self, *hooks: str) -> list[Declared]:
        """The variables with noise that any law of these hooks reads."""
        terms = [term for hook in hooks for term in self.terms[hook]]
        return [
            known
            for known in self.variables
            if any(rule.role == "noise" for rule in known.rules)
            and any(t.owner == known.owner and known.variable.name in t.arguments for t in terms)
        ]

    def term(self, known: Declared, rule: Rule) -> Term:
        method = getattr(self._classes[known.owner], rule.method)
        return Term(known.owner, rule.method, arguments_of(method))

    @functools.cached_property
    def source(self) -> str:
        """It builds tuples as `Laws(...)`, and calls method M of owner n as `law{n}_M`."""
        functions = [*map(self._binder, BINDERS), *map(self._sum, PASSED), *self._of_variables()]
        reads = {"attached_count", "linker_force"} & {*map(str, self.contexts["on_side"])}
        return "\n\n".join([*functions, _function("reads_totals", "", [f"return {bool(reads)}"])])

    def unbound(self) -> tuple[tuple[float, ...], ...]:
        """The contexts before anything is known. A law that reads one then has no value."""
        return tuple((math.nan,) * len(context) for context in self.contexts.values())

    def plain(self, raising: bool = False) -> dict[str, Callable[..., Any]]:
        """The functions in plain Python. `raising` is as in `as_compiled`."""
        if raising not in self._plain:
            scope = self._plain[raising] = {"Laws": lambda *fields: fields, "inf": math.inf}
            for n, method, _ in [*(t for hook in PASSED for t in self.terms[hook]), *self.rules]:
                scope[f"law{n}_{method}"] = as_compiled(getattr(self._classes[n], method), raising)
            exec(compile(self.source, "<summed laws>", "exec"), scope)
        return self._plain[raising]

    def argument(self, name: str, owner: int, passed: Sequence[str], scope: str = "") -> str:
        """The expression for an argument. The variables of `scope` are read from `values`."""
        for known in self.variables:
            if (known.owner, known.variable.name) == (owner, name):
                is_own = known.variable.per == scope
                return f"float(values[{known.index}])" if is_own else self._slot(known)
        if name in passed or name == "base":
            return f"{ARGUMENTS[name].kind.__name__}({name})"
        if name == "tension":  # for a variable, which it may depend on in turn
            tip = ", ".join(map(self._slot, BINDERS["at_tip"]))
            pull = f"linker_tension(at_tip(laws, {tip}, values), {self._slot('extension')}, time)"
            return f"({pull} if {self._slot('attached')} else 0.0)"
        return f"{ARGUMENTS[name].kind.__name__}({self._slot(name)})"

    def _slot(self, entry: Any) -> str:
        for place, context in enumerate(self.contexts.values(), len(self._classes) + len(FLAGS)):
            if entry in context:
                return f"laws[{place}][{context.index(entry)}]"
        raise KeyError(entry)

    def _call(self, term: Term, passed: Sequence[str], scope: str = "") -> str:
        arguments = [self.argument(name, term.owner, passed, scope) for name in term.arguments]
        passed = ", ".join([f"laws[{term.owner}]", *arguments])
        return f"float(law{term.owner}_{term.method}({passed}))"

    def _sum(self, hook: str) -> str:
        calls, lines = [self._call(term, PASSED[hook]) for term in self.terms[hook]], []
        if hook == "bond_rate" and self.cutters:  # Nothing but a cut frees a permanent linker.
            detachable = f"laws[{len(self._classes) + FLAGS.index('detachable')}]"
            for number, term in enumerate(self.terms[hook]):
                if term.owner not in self.cutters:
                    calls[number] = f"({calls[number]} if {detachable} or not attached else 0.0)"
        if "base" in HOOK_ARGUMENTS[hook]:
            lines, calls[0] = [f"base = {calls[0]}"], "base"
        nothing = "free_rate" if hook == "contact_catastrophe_rate" else "0.0"
        total = " + ".join(calls) or nothing
        if hook.endswith("_rate") and any("base" in term.arguments for term in self.terms[hook]):
            # Compiled with a fused multiply-add, base - base is a rounding error of either sign.
            lines.append(f"total = {total}")
            total = "0.0 if abs(total) < 1e-14 * base else total"
        return _function(hook, ", ".join(PASSED[hook]), [*lines, f"return {total}"])

    def _binder(self, binder: str) -> str:
        held = [scope for scope in SCOPES if _HOLDERS[scope] == binder]
        entries = [
            x if isinstance(x, str) else f"{x.variable.per}[{x.index}]"
            for x in self.contexts[binder]
        ]
        fields = [f"laws[{n}]" for n in range(len(self._classes) + len(FLAGS) + len(BINDERS))]
        place = len(self._classes) + len(FLAGS) + list(BINDERS).index(binder)
        fields[place] = f"({''.join(f'1.0 * {entry}, ' for entry in entries)})"
        result = f"Laws({', '.join(fields)})" if entries else "laws"
        return _function(binder, ", ".join([*BINDERS[binder], *held]), [f"return {result}"])

    def _of_variables(self) -> list[str]:
        """Functions that take a variable's number, and for a jump its number too."""
        cases: dict[str, list[str]] = {name: [] for name in _VARIABLE_FUNCTIONS}
        for number, known in enumerate(self.variables):
            jumps, variable = 0, known.variable
            for rule in known.rules:
                if rule.role == "start":
                    continue
                call = self._call(self.term(known, rule), ["time"], variable.per)
                if rule.role != "jump":
                    cases[f"variable_{rule.role}"].append(f"if number == {number}: return {call}")
                    continue
                when = f"if number == {number} and jump == {jumps}: return"
                cases["jump_rate"].append(f"{when} {call}")
                landing = f"value + {rule.by!r}" if rule.to is None else repr(rule.to)
                cases["after_jump"].append(f"{when} {landing}")
                jumps += 1
            cases["jump_count"].append(f"if number == {number}: return {jumps}")
            low, high = variable.low, variable.high
            held = f"{low!r} if value < {low!r} else {high!r} if value > {high!r} else value"
            cases["bounded"].append(f"if number == {number}: return {held}")
        return [
            _function(name, parameters, [*cases[name], f"return {otherwise}"])
            for name, (parameters, otherwise) in _VARIABLE_FUNCTIONS.items()
        ]


_VARIABLE_FUNCTIONS = {
    "variable_drift": ("number, values, time", "0.0"),
    "variable_noise": ("number, values, time", "0.0"),
    "jump_count": ("number", "0"),
    "jump_rate": ("number, jump, values, time", "0.0"),
    "after_jump": ("number, jump, value", "value"),
    "bounded": ("number, value", "value"),
}
sums_for = functools.lru_cache(maxsize=64)(Sums)


def _function(name: str, parameters: str, lines: Sequence[str]) -> str:
    return f"def {name}(laws, {parameters}):\n" + "".join(f"    {line}\n" for line in lines)


def _terms(methods: Methods) -> dict[str, tuple[Term, ...]]:
    """Each hook's contributions, as pluggy finds them, in the order of the owners.

    pluggy is not given the hooks' specification, since it would refuse a variable as an argument.
    """
    manager = pluggy.PluginManager(PROJECT)
    for number, (_, functions) in enumerate(methods):
        # In a module of its own, since pluggy refuses two plugins that compare equal.
        holder = types.ModuleType(str(number))
        for hook, function in zip(HOOK_ARGUMENTS, functions, strict=True):
            if inspect.isfunction(function):
                setattr(holder, hook, types.MethodType(function, holder))
        manager.register(holder)
    callers = {hook: getattr(manager.hook, hook, None) for hook in HOOK_ARGUMENTS}
    return {
        hook: tuple(
            Term(int(found.plugin_name), hook, found.argnames)
            for found in (caller.get_hookimpls() if caller else ())
        )
        for hook, caller in callers.items()
    }
