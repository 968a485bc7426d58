"""The source of the functions that sum the hooks, for the engine and the theory.

They take `laws`, a tuple of the laws' owners, the `SETTINGS`, and a context. The context holds what
a hook offers beyond the arguments that are passed to it, and the `BINDERS` fill it in. It holds
only what some law reads, so plain laws pay nothing for it.
"""

import functools
import inspect
import math
import sys
import types
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import attrs
import pluggy

from kinetochore_abm.model.laws.hooks import (
    ARGUMENTS,
    CELL_ARGUMENTS,
    DRAWS,
    HOOK_ARGUMENTS,
    HOOK_SCOPES,
    PASSED,
    PROJECT,
)
from kinetochore_abm.model.laws.plain_python import as_compiled
from kinetochore_abm.model.laws.variables import (
    SCOPES,
    TIP_EVENTS,
    Rule,
    Variable,
    rules_of,
    variables_of,
)

# Each owner's class, and its method for each hook or None. The sums depend on nothing else.
Methods = tuple[tuple[type, tuple[Any, ...]], ...]

FASTEST_VARIABLE = 1e5
"""In 1/s. A run with a faster one would not end."""
_FINITE = sys.float_info.max
LIMITS = {
    **dict.fromkeys(PASSED, (-_FINITE, _FINITE)),
    **dict.fromkeys(("variable_drift", "variable_noise"), (-_FINITE, _FINITE)),
    **dict.fromkeys(("bounded", "value_after"), (-_FINITE, _FINITE)),
    **dict.fromkeys(("switch_rate", "bond_rate", "jump_rate", "followable"), (0.0, _FINITE)),
    "contact_catastrophe_rate": (0.0, math.inf),
}
"""The values that each function may have."""
BINDERS = {
    "in_cell": CELL_ARGUMENTS,
    "of_pair": ("centre",),
    "on_side": ("side", "attached_count", "growing_count", "wrong_count", "linker_force"),
    "at_kinetochore": ("position", "separation", "velocity", "separation_velocity"),
    "in_fibre": ("wrong",),
    "at_tip": ("growing", "attached", "extension", "length"),
}
"""What each puts into the context, beside the values of the variables that it holds."""
_HOLDERS = {"microtubule": "at_tip", "kinetochore": "on_side", "pair": "of_pair"}
_TOTALS = ("attached_count", "growing_count", "wrong_count", "linker_force")
_VARIABLE_FUNCTIONS = {
    "variable_count": ("", "0"),
    "variable_drift": ("index, values, time", "0.0"),
    "variable_noise": ("index, values, time", "0.0"),
    "has_noise": ("index", "False"),
    "holds_noise": ("index", "False"),
    "bounded": ("index, value", "value"),
    "followable": ("index, rate", f"rate if 0 <= rate <= {FASTEST_VARIABLE} else nan"),
    "jump_count": ("", "0"),
    "jump_rate": ("index, values, time", "0.0"),
    "take_jump": ("index, values", "0.0"),
    "reacts": ("index, event", "False"),
    "value_after": ("index, values, time, event, normal, uniform", "0.0"),
}
"""Their parameters after `scope`, and what they give for a variable that has no such rule."""
FUNCTIONS = (*BINDERS, "with_more", "is_within", *PASSED, *_VARIABLE_FUNCTIONS)
SETTINGS = (
    *("detachable", "bonds_change", "wall_is_sharp"),
    *("contact_range", "capture_range", "wrong_attach_factor"),
)
"""The attributes of `Laws` that can change without a new kernel."""
TRAITS = (
    *("tips_stop_at_kinetochore", "detached_tips_respond", "reads_totals", "tips_read_totals"),
    *("has_variables", "has_white_noise", "tips_have_noise", "has_neighbours"),
    "expects_wrong_fibres",
)
"""The flags of `Laws` that are compiled in."""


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
        self.variables = [known for scope in SCOPES for known in _declared(self._classes, scope)]
        self.rules = self._rules_of(*SCOPES)
        self.noisy = [x for x in self.variables if any(rule.role == "noise" for rule in x.rules)]
        forces = (*self.terms["kinetochore_force"], *self.terms["linker_tension"])
        self.noisy_forces = [
            known
            for known in self.noisy
            if any(t.owner == known.owner and known.variable.name in t.arguments for t in forces)
        ]
        unpassed = _read_by(self.rules)
        for hook, passed in PASSED.items():
            unpassed |= _read_by(self.terms[hook]) - set(passed)
        if self._rules_of("microtubule"):
            unpassed |= set(BINDERS["at_tip"])  # for the tension
        bound = [name for names in BINDERS.values() for name in names if name in unpassed]
        self.context: list[Any] = [*bound, *self.variables]
        self._plain: dict[bool, dict[str, Any]] = {}

    @functools.cached_property
    def traits(self) -> dict[str, bool]:
        """Those of `TRAITS` that follow from what the laws read."""
        of_tips = self._rules_of("microtubule")
        for hook, scope in HOOK_SCOPES.items():
            if scope == "microtubule":
                of_tips += self.terms[hook]
        sensing = (*self.terms["tip_velocity"], *self.terms["switch_rate"])
        return {
            "detached_tips_respond": "extension" in _read_by(sensing),
            "reads_totals": any(name in self.context for name in _TOTALS),
            "tips_read_totals": any(name in _read_by(of_tips) for name in _TOTALS),
            "has_variables": bool(self.variables),
            "has_white_noise": self.noisy != self.noisy_forces,
            "has_neighbours": bool(self.terms["neighbour_force"]),
            "tips_have_noise": any(known.variable.per == "microtubule" for known in self.noisy),
        }

    def _rules_of(self, *scopes: str) -> list[Term]:
        return [
            self.term(known, rule)
            for known in self.variables
            for rule in known.rules
            if rule.role != "start" and known.variable.per in scopes
        ]

    def jumps(self, scope: str) -> list[tuple[Declared, Rule]]:
        own = (known for known in self.variables if known.variable.per == scope)
        return [(known, rule) for known in own for rule in known.rules if rule.role == "jump"]

    def term(self, known: Declared, rule: Rule) -> Term:
        method = getattr(self._classes[known.owner], rule.method)
        return Term(known.owner, rule.method, arguments_of(method))

    @functools.cached_property
    def source(self) -> str:
        """It builds tuples as `Laws(...)`, and calls method M of owner n as `law{n}_M`."""
        binders = [*map(self._binder, BINDERS), self._with_more()]
        within = _function(
            "is_within", "distance, reach", ["return reach is None or distance <= reach"]
        )
        return "\n\n".join([*binders, within, *map(self._sum, PASSED), *self._of_variables()])

    def unbound(self) -> tuple[float, ...]:
        """The context before anything is known. A law that reads it then has no value."""
        return (math.nan,) * len(self.context)

    def plain(self, raising: bool = False) -> dict[str, Callable[..., Any]]:
        """The functions in plain Python. `raising` is as in `as_compiled`."""
        if raising not in self._plain:
            scope = {"Laws": lambda *fields: fields, "inf": math.inf, "nan": math.nan}
            self._plain[raising] = scope
            of_hooks = [term for hook in PASSED for term in self.terms[hook]]
            for n, method, _ in of_hooks + self.rules:
                scope[f"law{n}_{method}"] = as_compiled(getattr(self._classes[n], method), raising)
            exec(compile(self.source, "<summed laws>", "exec"), scope)
        return self._plain[raising]

    def argument(self, name: str, owner: int, passed: Sequence[str], scope: str = "") -> str:
        """The expression for an argument. The variables of `scope` are read from `values`."""
        for known in self.variables:
            if (known.owner, known.variable.name) == (owner, name):
                is_own = known.variable.per == scope
                return f"float(values[{known.index}])" if is_own else self._slot(known)
        if name in DRAWS:
            return name
        if name in passed or name == "base":
            return f"{ARGUMENTS[name].kind.__name__}({name})"
        if name == "tension":  # for a variable, which it may depend on in turn
            tip = ", ".join(map(self._slot, BINDERS["at_tip"]))
            pull = f"linker_tension(at_tip(laws, {tip}, values), {self._slot('extension')}, time)"
            return f"({pull} if {self._slot('attached')} else 0.0)"
        return f"{ARGUMENTS[name].kind.__name__}({self._slot(name)})"

    def _slot(self, entry: Any) -> str:
        return f"laws[{len(self._classes) + len(SETTINGS)}][{self.context.index(entry)}]"

    def _call(self, term: Term, passed: Sequence[str], scope: str = "") -> str:
        arguments = [self.argument(name, term.owner, passed, scope) for name in term.arguments]
        listed = ", ".join([f"laws[{term.owner}]", *arguments])
        return f"float(law{term.owner}_{term.method}({listed}))"

    def _sum(self, hook: str) -> str:
        terms, passed = self.terms[hook], PASSED[hook]
        cuts = [self._call(term, passed) for term in terms if term.owner in self.cutters]
        terms = tuple(term for term in terms if term.owner not in self.cutters)
        calls, lines = [self._call(term, passed) for term in terms], []
        if hook == "bond_rate" and cuts:  # Nothing but a cut frees a permanent linker.
            detachable = f"laws[{len(self._classes) + SETTINGS.index('detachable')}]"
            calls = [f"({call} if {detachable} or not attached else 0.0)" for call in calls]
        if hook == "neighbour_force":
            calls = list(map(self._within_range, terms, calls))
        if "base" in HOOK_ARGUMENTS[hook]:
            lines, calls[0] = [f"base = {calls[0]}"], "base"
        nothing = "free_rate" if hook == "contact_catastrophe_rate" else "0.0"
        total = " + ".join(calls) or nothing
        for cut in cuts:  # Its `base` is the whole sum so far, so that it can cancel that.
            lines.append(f"base = {total}")
            total = f"base + {cut}"
        if hook.endswith("_rate") and any("base" in term.arguments for term in self.terms[hook]):
            # Compiled with a fused multiply-add, base - base is a rounding error of either sign.
            lines.append(f"total = {total}")
            total = "0.0 if abs(total) < 1e-14 * base else total"
        return _function(hook, ", ".join(passed), [*lines, f"return {total}"])

    def _within_range(self, term: Term, call: str) -> str:
        cls = self._classes[term.owner]
        if not (hasattr(cls, "neighbour_range") or "neighbour_range" in attrs.fields_dict(cls)):
            return call
        is_near = f"is_within(laws, distance, laws[{term.owner}].neighbour_range)"
        return f"({call} if {is_near} else 0.0)"

    def _binder(self, binder: str) -> str:
        changes: dict[Any, str] = {name: f"1.0 * {name}" for name in BINDERS[binder]}
        for known in self.variables:
            if _HOLDERS[known.variable.per] == binder:
                changes[known] = f"float(values[{known.index}])"
        held = ["values"] if binder in _HOLDERS.values() else []
        return self._rebinding(binder, [*BINDERS[binder], *held], changes)

    def _with_more(self) -> str:
        names = (*_TOTALS, "separation")
        changes = {name: f"{self._slot(name)} + {name}" for name in names if name in self.context}
        return self._rebinding("with_more", names, changes)

    def _rebinding(self, name: str, parameters: Sequence[str], changes: dict[Any, str]) -> str:
        result = "laws"
        if any(entry in changes for entry in self.context):
            kept = "".join(f"laws[{n}], " for n in range(len(self._classes) + len(SETTINGS)))
            context = "".join(f"{changes.get(x) or self._slot(x)}, " for x in self.context)
            result = f"Laws({kept}({context}))"
        return _function(name, ", ".join(parameters), [f"return {result}"])

    def _of_variables(self) -> list[str]:
        """Functions of a scope's number, and of a variable's or a jump's index within it."""
        cases: dict[str, list[str]] = {name: [] for name in _VARIABLE_FUNCTIONS}

        def add(name: str, scope: str, index: int | str, result: object) -> None:
            cases[name].append(f"if scope == {SCOPES.index(scope)} and index == {index}: {result}")

        for known in self.variables:
            scope, low, high = known.variable.per, known.variable.low, known.variable.high
            held = f"{low!r} if value < {low!r} else {high!r} if value > {high!r} else value"
            add("bounded", scope, known.index, f"return {held}")
            add("has_noise", scope, known.index, f"return {known in self.noisy}")
            add("holds_noise", scope, known.index, f"return {known in self.noisy_forces}")
            for rule in known.rules:
                if rule.role in ("drift", "noise"):
                    call = self._call(self.term(known, rule), ["time"], scope)
                    add(f"variable_{rule.role}", scope, known.index, f"return {call}")
                elif rule.role in TIP_EVENTS:
                    call = self._call(self.term(known, rule), ["time"], scope)
                    case = f"{known.index} and event == {TIP_EVENTS.index(rule.role)}"
                    add("reacts", scope, case, "return True")
                    add("value_after", scope, case, f"return {call}")
        for number, scope in enumerate(SCOPES):
            count = sum(known.variable.per == scope for known in self.variables)
            cases["variable_count"].append(f"if scope == {number}: return {count}")
            cases["jump_count"].append(f"if scope == {number}: return {len(self.jumps(scope))}")
            for index, (known, rule) in enumerate(self.jumps(scope)):
                value = f"values[{known.index}]"
                landing = f"{value} + {rule.by!r}" if rule.to is None else repr(rule.to)
                landing = f"bounded(laws, scope, {known.index}, {landing})"
                call = self._call(self.term(known, rule), ["time"], scope)
                # A jump that would change nothing takes no time, however fast it is.
                rate = f"followable(laws, scope, index, {call}) if {landing} != {value} else 0.0"
                add("jump_rate", scope, index, f"return {rate}")
                add("take_jump", scope, index, f"{value} = {landing}")
        return [
            _function(name, f"scope, {parameters}", [*cases[name], f"return {otherwise}"])
            for name, (parameters, otherwise) in _VARIABLE_FUNCTIONS.items()
        ]


sums_for = functools.lru_cache(maxsize=64)(Sums)


def _declared(classes: Sequence[type], scope: str) -> list[Declared]:
    found: list[Declared] = []
    for owner, cls in enumerate(classes):
        for variable in variables_of(cls):
            if variable.per == scope:
                rules = tuple(rule for rule in rules_of(cls) if rule.variable is variable)
                found.append(Declared(owner, variable, len(found), rules))
    return found


def _read_by(terms: Iterable[Term]) -> set[str]:
    return {name for term in terms for name in term.arguments}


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
