"""Following a law's bytecode through all its branches and helpers, without running it.

Each value is traced as the list of things that it may be. What a law computes or makes during a
call is traced as nothing, so the rules in `purity.py` see only what outlives the call.
"""

import builtins
import contextlib
import dis
import functools
import inspect
import types
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from kinetochore_abm.engine.law_code.ownership import imported, is_authors_function, unwrapped


class Argument(NamedTuple):
    """A hook's argument, or a number worked out from it."""

    name: str


class Known(NamedTuple):
    """An object that exists before the call. `is_part` marks an array's slice or element."""

    value: Any
    is_part: bool = False


class Made(NamedTuple):
    """A tuple, list, set or dict that the law builds."""

    items: "Traced"
    keys: "Traced | None" = None


Traced = list[Argument | Known | Made]


class Rules(Protocol):
    """Told what the code does. `place` is set before each."""

    place: tuple[str, int]

    def uses(self, value: Any, name: str) -> None: ...
    def assigns(self, name: str) -> None: ...
    def changes(self, target: Traced, in_place: bool = False) -> None: ...
    def calls(self, function: Any, given: list[Traced], named: dict[str, Traced]) -> None: ...
    def compares(self, left: Traced, right: Traced) -> None: ...


_NULL: Traced = []
_PUSH_NOTHING = ("POP_", "JUMP", "STORE_", "DELETE_", "END_", "RAISE", "RERAISE", "RESUME", "NOP")
_ADD_TO_COLLECTION = ("LIST_APPEND", "LIST_EXTEND", "SET_ADD", "SET_UPDATE", "MAP_ADD", "DICT_")
_IGNORED = ("PRECALL", "EXTENDED_ARG", "MAKE_CELL", "COPY_FREE_VARS", "NOT_TAKEN", "TO_BOOL")
_ENDS_A_PATH = ("RETURN_VALUE", "RETURN_CONST", "RAISE", "RERAISE", "JUMP_FORWARD", "JUMP_BACK")
_KEEP_AN_ARGUMENT = (int, float, bool, abs, round)
_KEEP_AN_ARRAY = (np.asarray, np.asanyarray, np.ravel, np.reshape, np.atleast_1d, iter)
_DEEPEST = 25


def items_of(traced: Traced, keys: bool = False) -> Traced:
    """What the collections among these hold: a dict's values, or with `keys` its keys."""
    found: Traced = []
    for one in traced:
        if isinstance(one, Made):
            found += one.keys if keys and one.keys is not None else one.items
        elif isinstance(one, Known) and isinstance(one.value, np.ndarray):
            found.append(Known(one.value, is_part=True))
        elif isinstance(one, Known) and isinstance(one.value, Mapping):
            found += map(Known, one.value if keys else one.value.values())
        elif isinstance(one, Known) and isinstance(one.value, list | tuple | set | frozenset):
            found += map(Known, one.value)
    return found


def _constant(traced: Traced) -> Any:
    return traced[0][0]


def _merged(*lists: Traced) -> Traced:
    everything = (one for traced in lists for one in traced)
    return list({id(one[0]): one for one in everything}.values())


class Tracer:
    """Traces calls of an author's functions, and tells `rules` what they do."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self._running: list[types.FunctionType] = []

    def call(self, function: Any, given: list[Traced], named: dict[str, Traced]) -> Traced:
        """What this call may return."""
        function = unwrapped(function)
        if isinstance(function, types.MethodType):
            return self.call(function.__func__, [[Known(function.__self__)], *given], named)
        if isinstance(function, functools.partial):
            first: list[Traced] = [[Known(value)] for value in function.args]
            return self.call(function.func, first + given, named)
        if isinstance(function, type) and is_authors_function(
            start := vars(function).get("__init__")
        ):
            return self.call(start, [[], *given], named)
        if is_authors_function(method := inspect.getattr_static(type(function), "__call__", None)):
            return self.call(method, [[Known(function)], *given], named)
        if not is_authors_function(function):
            return self._library_call(function, given, named)
        if function in self._running or len(self._running) > _DEEPEST:
            return []
        code, defaults = function.__code__, function.__defaults__ or ()
        positional = code.co_varnames[: code.co_argcount]
        preset = dict(zip(positional[::-1], defaults[::-1], strict=False))
        preset |= function.__kwdefaults__ or {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):
                preset[name] = cell.cell_contents
        names: dict[str, Traced] = {name: [Known(value)] for name, value in preset.items()}
        names |= dict(zip(positional, given, strict=False)) | named
        self._running.append(function)
        place = self.rules.place
        returned = _Frame(self, function, code, names).run()
        self.rules.place = place
        self._running.pop()
        return returned

    def _library_call(self, function: Any, given: list[Traced], named: dict[str, Traced]) -> Traced:
        self.rules.calls(function, given, named)
        for one in _merged(*given, *named.values()):  # It may call what it is handed.
            if isinstance(one, Known) and inspect.isroutine(one.value):
                self.call(one.value, [], {})
        first, second = [*given, [], []][:2]
        known = [one.value for one in first if isinstance(one, Known)]
        owner = getattr(function, "__self__", None)
        if function is getattr:
            names = [one.value for one in second if isinstance(one, Known)]
            return _merged(*(self.attribute(first, str(name)) for name in names))
        if function is type:
            return [Known(type(value)) for value in known]
        if function is vars:
            return self.attribute(first, "__dict__")
        if function is globals:
            return [Known(self._running[-1].__globals__)]
        if isinstance(owner, Mapping) and function.__name__ == "get":
            return _merged(self.item([Known(owner)], first), second)
        if any(function is other for other in _KEEP_AN_ARRAY):
            return first
        keeps = any(function is other for other in _KEEP_AN_ARGUMENT)
        return [one for one in first if keeps and isinstance(one, Argument)]

    def attribute(self, owners: Traced, name: str) -> Traced:
        found: Traced = []
        self.rules.uses(None, name)
        for owner in owners:
            if isinstance(owner, Made) and name == "get":
                keys = [key.value for key in owner.keys or () if isinstance(key, Known)]
                found.append(Known({key: None for key in keys if isinstance(key, str)}.get))
            if not isinstance(owner, Known):
                continue
            member = inspect.getattr_static(owner.value, name, None)
            if isinstance(member, property) and is_authors_function(member.fget):
                found += self.call(member.fget, [[owner]], {})
                continue
            with contextlib.suppress(Exception):
                found.append(Known(getattr(owner.value, name)))
        return found

    def item(self, owners: Traced, key: Traced) -> Traced:
        for owner in owners:
            if (isinstance(owner, Made) and owner.keys) or isinstance(owner[0], Mapping):
                self.rules.compares(key, items_of([owner], keys=True))
        if len(owners) == len(key) == 1 and isinstance(key[0], Known):
            collection, index = owners[0][0], key[0].value
            if isinstance(owners[0], Known) and type(collection) in (dict, list, tuple):
                with contextlib.suppress(LookupError, TypeError):
                    return [] if isinstance(index, slice) else [Known(collection[index])]
        return items_of(owners)


class _Frame:
    """One pass over a function's instructions. A jump carries its state forward to its target."""

    def __init__(
        self,
        tracer: Tracer,
        function: types.FunctionType,
        code: types.CodeType,
        names: dict[str, Traced],
    ) -> None:
        self.tracer, self.rules = tracer, tracer.rules
        self.function, self.code, self.names = function, code, names
        self.stack: list[Traced] = []
        self.keywords: Sequence[str] = ()
        self.returned: Traced = []

    def run(self) -> Traced:
        waiting: dict[int, list[tuple[list[Traced], dict[str, Traced]]]] = {}
        falls_through, line = True, self.code.co_firstlineno
        for step in dis.get_instructions(self.code):
            if states := waiting.pop(step.offset, []):
                self._join(states + [(self.stack, self.names)] * falls_through)
            line = (step.positions and step.positions.lineno) or line
            self.rules.place = (self.code.co_filename, line)
            if step.opcode in dis.hasjrel:
                change = dis.stack_effect(step.opcode, step.arg, jump=True)
                stack = [*self.stack, [], []][: max(0, len(self.stack) + change)]
                waiting.setdefault(step.argval, []).append((stack, dict(self.names)))
            self._follow(step)
            for one in self.stack[-1] if self.stack and "LOAD" in step.opname else ():
                if isinstance(one, Known):
                    self.rules.uses(one.value, "")
            falls_through = not step.opname.startswith(_ENDS_A_PATH)
        return self.returned

    def _join(self, states: list[tuple[list[Traced], dict[str, Traced]]]) -> None:
        slots = zip(*(stack for stack, _ in states), strict=False)
        self.stack = [_NULL if slot[0] is _NULL else _merged(*slot) for slot in slots]
        every = {name for _, names in states for name in names}
        self.names = {
            name: _merged(*(names.get(name, []) for _, names in states)) for name in every
        }

    def _pop(self, count: int) -> list[Traced]:
        return [self.stack.pop() if self.stack else [] for _ in range(count)][::-1]

    def _follow(self, step: dis.Instruction) -> None:
        name = step.opname
        if name in _IGNORED or self._variable(name, step.argval) or self._call(step):
            return
        change = dis.stack_effect(step.opcode, step.arg, jump=False)
        if name in ("COPY", "SWAP"):
            top = self._pop(step.argval)
            self.stack += [*top, top[0]] if name == "COPY" else [top[-1], *top[1:-1], top[0]]
        elif name.startswith("UNPACK_"):
            self.stack += [items_of(self._pop(1)[0])] * (change + 1)
        elif name in ("FOR_ITER", "IMPORT_FROM"):
            (one,) = self._pop(1)
            is_loop = name == "FOR_ITER"
            found = items_of(one, keys=True) if is_loop else self.tracer.attribute(one, step.argval)
            self.stack += [one, found]
        elif name.startswith((*_PUSH_NOTHING, *_ADD_TO_COLLECTION, "RETURN_")):
            operands = self._pop(-change)
            if name.startswith(("STORE_", "DELETE_")) and not name.endswith("_NAME"):
                self.rules.changes(operands[name.startswith("STORE_")])  # after the value
            elif name.startswith("RETURN_"):
                self.returned += (
                    [Known(step.argval)] if name == "RETURN_CONST" else _merged(*operands)
                )
        else:
            # An attribute or a global that is about to be called comes with an empty slot.
            with_slot = change == {"LOAD_GLOBAL": 2, "LOAD_SUPER_ATTR": -1}.get(name, 1)
            with_slot &= name in ("LOAD_GLOBAL", "LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR")
            pushed = max(1 + with_slot, change)
            result = self._result(step, self._pop(pushed - change))
            self.stack += [_NULL] * (pushed - 1) + [_NULL if name == "PUSH_NULL" else result]

    def _variable(self, name: str, variable: Any) -> bool:
        """Follow an instruction that loads or stores by name, if this is one."""
        if name.endswith("_GLOBAL") and name != "LOAD_GLOBAL":
            self._pop(name == "STORE_GLOBAL")
            self.rules.assigns(variable)
        elif "_FAST" in name or name.endswith(("_DEREF", "_CLOSURE")):
            verbs = [word for word in name.split("_") if word in ("LOAD", "STORE", "DELETE")]
            for verb, one in zip(verbs, variable if len(verbs) > 1 else [variable], strict=True):
                if verb == "LOAD":
                    self.stack.append(self.names.get(one, []))
                    continue
                if one in self.function.__code__.co_freevars and name.endswith("_DEREF"):
                    self.rules.assigns(one)
                self.names[one] = self._pop(1)[0] if verb == "STORE" else []
        else:
            return False
        return True

    def _call(self, step: dis.Instruction) -> bool:
        if step.opname == "KW_NAMES":
            self.keywords = self.code.co_consts[step.arg or 0]
            return True
        if step.opname == "CALL_KW":
            self.keywords = _constant(self._pop(1)[0])
        if step.opname in ("CALL", "CALL_KW"):
            count = step.argval + 2
        elif step.opname == "CALL_FUNCTION_EX":
            count = 1 - dis.stack_effect(step.opcode, step.arg)
        else:
            return False
        functions, *given = [slot for slot in self._pop(count) if slot is not _NULL] or [[]]
        split = len(given) - len(self.keywords)
        named, self.keywords = dict(zip(self.keywords, given[split:], strict=False)), ()
        given = [] if step.opname == "CALL_FUNCTION_EX" else given[:split]
        results = [
            self._parent() if one.value is super else self.tracer.call(one.value, given, named)
            for one in functions
            if isinstance(one, Known) and callable(one.value)
        ]
        self.stack.append(_merged(*results))
        return True

    def _parent(self) -> Traced:
        """What `super()` gives."""
        with contextlib.suppress(LookupError, TypeError):
            cls, own = (
                _constant(self.names[name]) for name in ("__class__", self.code.co_varnames[0])
            )
            return [Known(super(cls, own))]
        return []

    def _result(self, step: dis.Instruction, operands: list[Traced]) -> Traced:
        name, tracer = step.opname, self.tracer
        if name in ("LOAD_CONST", "LOAD_SMALL_INT"):
            if inspect.iscode(step.argval):
                _Frame(tracer, self.function, step.argval, self._enclosed(step.argval)).run()
            return [Known(step.argval)]
        if name == "LOAD_GLOBAL":
            scopes = (self.function.__globals__, vars(builtins))
            values = [scope[step.argval] for scope in scopes if step.argval in scope]
            return [Known(value) for value in values[:1]]
        if name in ("LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR"):
            return tracer.attribute(self._parent() if "SUPER" in name else operands[0], step.argval)
        if name == "IMPORT_NAME":
            level, members = map(_constant, operands)
            return [Known(imported(self.function, step.argval, members, level))]
        if name == "BINARY_SUBSCR" or (name == "BINARY_OP" and step.argrepr == "[]"):
            return tracer.item(*operands)
        if name in ("BUILD_SLICE", "BINARY_SLICE"):
            whole: Traced = [Known(slice(None))]
            return whole if name == "BUILD_SLICE" else tracer.item(operands[0], whole)
        if name == "BUILD_MAP":
            return [Made(_merged(*operands[1::2]), _merged(*operands[::2]))]
        if name == "BUILD_CONST_KEY_MAP":
            return [Made(_merged(*operands[:-1]), items_of(operands[-1]))]
        if name in ("BUILD_TUPLE", "BUILD_LIST", "BUILD_SET"):
            return [Made(_merged(*operands))]
        if name == "GET_ITER":
            self.rules.calls(iter, operands, {})
            return operands[0]
        if name in ("COMPARE_OP", "IS_OP"):
            self.rules.compares(operands[0], operands[1])
            self.rules.compares(operands[1], operands[0])
        elif name == "CONTAINS_OP":
            self.rules.compares(operands[0], items_of(operands[1], keys=True) or operands[1])
        elif name == "BINARY_OP" and step.argrepr.endswith("="):
            self.rules.changes(operands[0], in_place=True)
        found = _merged(*operands) if name.startswith(("BINARY_OP", "UNARY_")) else []
        makes_text = any(isinstance(one, Known) and isinstance(one.value, str) for one in found)
        return [one for one in found if isinstance(one, Argument) and not makes_text]

    def _enclosed(self, code: types.CodeType) -> dict[str, Traced]:
        return {name: self.names.get(name, []) for name in code.co_freevars}
