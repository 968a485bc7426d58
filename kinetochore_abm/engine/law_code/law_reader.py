"""Reading a law through all its branches and helpers, without running it, for what is forbidden."""

import ast
import builtins
import contextlib
import functools
import inspect
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from kinetochore_abm.engine.law_code import forbidden
from kinetochore_abm.engine.law_code.expression_values import (
    Argument,
    Built,
    Things,
    arguments_in,
    distinct,
    items_of,
    lasting,
)
from kinetochore_abm.model.laws.hooks import ARGUMENTS
from kinetochore_abm.model.laws.ownership import (
    enclosed,
    imported,
    is_authors_function,
    nested_code,
    unwrapped,
)
from kinetochore_abm.model.laws.syntax import syntax_of

_KEEP_AN_ARGUMENT = (int, float, bool, abs, round)
_KEEP_AN_ARRAY = (np.asarray, np.asanyarray, np.ravel, np.reshape, np.atleast_1d)


class LawReader:
    """`faults` holds a sentence by file and line, and `unread` the functions without source."""

    def __init__(self, law: types.MethodType, arguments: tuple[str, ...]) -> None:
        self.faults: dict[tuple[str, int], str] = {}
        self.unread: list[types.FunctionType] = []
        self._open: list[types.FunctionType] = []
        self.call(law, [[Argument(name)] for name in arguments], {})

    def call(self, function: Any, given: list[Things], named: dict[str, Things]) -> Things:
        """What a call of an author's function, class or object may return."""
        function = unwrapped(function)
        if isinstance(function, types.MethodType):
            return self.call(function.__func__, [[function.__self__], *given], named)
        if isinstance(function, functools.partial):
            return self.call(function.func, [*([x] for x in function.args), *given], named)
        if isinstance(function, type):
            start = inspect.getattr_static(function, "__init__")
            is_written = is_authors_function(start) and syntax_of(start)
            return self.call(start, [[], *given], named) if is_written else []
        if is_authors_function(method := inspect.getattr_static(type(function), "__call__", None)):
            return self.call(method, [[function], *given], named)
        if not is_authors_function(function) or function in self._open:
            return []
        code = function.__code__
        positional = code.co_varnames[: code.co_argcount]
        preset = dict(zip(positional[::-1], (function.__defaults__ or ())[::-1], strict=False))
        preset |= (function.__kwdefaults__ or {}) | enclosed(function)
        names: dict[str, Things] = {name: [] for name in (*code.co_varnames, *code.co_cellvars)}
        names |= {name: [value] for name, value in preset.items()}
        names |= dict(zip(positional, given, strict=False)) | named
        self._open.append(function)
        returned = _Body(self, function, names).read()
        self._open.pop()
        return returned


class _Body(ast.NodeVisitor):
    """One function's lines, in order. `names` holds what each local name may be."""

    def __init__(self, law: LawReader, function: Any, names: dict[str, Things]) -> None:
        self._law, self._function, self._names = law, function, names
        self._line = function.__code__.co_firstlineno
        self._lasting_names = set(function.__code__.co_freevars)
        self._returned: Things = []

    def read(self) -> Things:
        tree = syntax_of(self._function)
        if tree is None:
            self._read_names_only()
        elif isinstance(tree, ast.Lambda):
            return self.visit(tree.body)
        else:
            self._each(tree.body)
        return self._returned

    def _read_names_only(self) -> None:
        """Without source, any name may be meant for any object, and any text for a comparison."""
        self._law.unread.append(self._function)
        parts = list(nested_code(self._function.__code__))
        names = sorted({name for part in parts for name in part.co_names})
        found = [x for name in (*self._names, *names) for x in self.visit_Name(ast.Name(name))]
        found += [x for part in parts for x in part.co_consts if x != self._function.__doc__]
        for _ in range(3):  # as deep as in `np.random.normal`
            members = [x for name in names for x in self._attribute(found, name)]
            found = distinct(found + members + items_of(found) + items_of(found, keys=True))
        for thing in found:
            self._refuse(forbidden.fault_of_using(thing))
            if callable(thing):
                self._law.call(thing, [], {})
        if texts := list(filter(forbidden.is_text, found)):
            self._refuse(f"uses the text {texts[0]!r}. {forbidden.NO_SOURCE}")

    def visit(self, node: ast.AST) -> Things:
        outer, self._line = self._line, getattr(node, "lineno", self._line)
        things = distinct(super().visit(node) or [])
        for thing in things:
            self._refuse(forbidden.fault_of_using(thing))
        self._line = outer
        return things

    def _each(self, nodes: Any) -> Things:
        return [thing for node in nodes if node for thing in self.visit(node)]

    def _branches(self, *branches: Any) -> None:
        """Afterwards a name may be whatever any of them leaves it."""
        before, after = self._names, dict[str, Things]()
        for branch in branches:
            self._names = dict(before)
            self._each(branch)
            for name, things in self._names.items():
                after[name] = distinct(after.get(name, []) + things)
        self._names = after

    # Statements

    def visit_Return(self, node: ast.Return) -> None:
        self._returned += self._each([node.value])

    def visit_If(self, node: ast.If | ast.While) -> None:
        self.visit(node.test)
        self._branches(node.body, node.orelse)

    visit_While = visit_If

    def visit_For(self, node: ast.For) -> None:
        self._loop(node)
        self._branches(node.body, node.orelse)

    def visit_Match(self, node: ast.Match) -> None:
        subject = self.visit(node.subject)
        for case in node.cases:
            self._line = case.pattern.lineno
            values = [x.value for x in ast.walk(case.pattern) if isinstance(x, ast.MatchValue)]
            self._compare(subject, self._each(values))
        self._branches([], *([case.guard, *case.body] for case in node.cases))

    def visit_Global(self, node: ast.Global) -> None:
        self._lasting_names.update(node.names)

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> None:
        self._names |= {name: [x] for name, x in imported(self._function, node).items()}

    visit_ImportFrom = visit_Import

    def visit_Assign(self, node: ast.Assign) -> None:
        things = self.visit(node.value)
        for target in node.targets:
            self._assign(target, things)

    def visit_AnnAssign(self, node: ast.AnnAssign | ast.NamedExpr) -> Things:
        self._assign(node.target, things := self._each([node.value]))
        return things

    visit_NamedExpr = visit_AnnAssign

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        before = self.visit(node.target)
        # `x += 1` changes an array or a list, but makes a new number.
        self._change([x for x in before if isinstance(x, forbidden.CHANGEABLE)])
        self._assign(node.target, arguments_in(before + self.visit(node.value)))

    def visit_Delete(self, node: ast.Delete) -> None:
        for target in node.targets:
            self._assign(target, [])

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.Lambda) -> None:
        own = {x.arg: list[Any]() for x in ast.walk(node.args) if isinstance(x, ast.arg)}
        _Body(self._law, self._function, self._names | own).generic_visit(node)

    visit_Lambda = visit_FunctionDef

    # Expressions

    def visit_Constant(self, node: ast.Constant) -> Things:
        return [node.value]

    def visit_Name(self, node: ast.Name) -> Things:
        if node.id in self._names:
            return self._names[node.id]
        scopes = (self._function.__globals__, vars(builtins))
        return [scope[node.id] for scope in scopes if node.id in scope][:1]

    def visit_Attribute(self, node: ast.Attribute) -> Things:
        return self._attribute(self.visit(node.value), node.attr)

    def visit_Subscript(self, node: ast.Subscript) -> Things:
        owners, key = self.visit(node.value), self.visit(node.slice)
        indices = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        axes = sum(not isinstance(index, ast.Slice) for index in indices)
        views = [x for x in owners if isinstance(x, np.ndarray) and x.ndim > axes]
        if not axes:
            return [*views, Built(items_of(owners))]
        rows = [x[(0,) * axes] for x in views if x.size]
        return rows + self._item([x for x in owners if not isinstance(x, np.ndarray)], key)

    def visit_Tuple(self, node: ast.Tuple | ast.List | ast.Set) -> Things:
        # An unknown item keeps its place, for unpacking.
        return [Built([x for item in node.elts for x in self.visit(item) or [None]])]

    visit_List = visit_Set = visit_Tuple

    def visit_Dict(self, node: ast.Dict) -> Things:
        return [Built(self._each(node.values), self._each(node.keys))]

    def visit_ListComp(self, node: Any) -> Things:
        outer = dict(self._names)
        for loop in node.generators:
            self._loop(loop)
            self._each(loop.ifs)
        items = self._each([node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt])
        self._names = outer
        return [Built(items)]

    visit_SetComp = visit_DictComp = visit_GeneratorExp = visit_ListComp

    def visit_IfExp(self, node: ast.IfExp) -> Things:
        self.visit(node.test)
        return self._each([node.body, node.orelse])

    def visit_BoolOp(self, node: ast.BoolOp) -> Things:
        return self._each(node.values)

    def visit_BinOp(self, node: ast.BinOp | ast.UnaryOp) -> Things:
        operands = self._each(ast.iter_child_nodes(node))
        return [] if any(map(forbidden.is_text, operands)) else arguments_in(operands)

    visit_UnaryOp = visit_BinOp

    def visit_Compare(self, node: ast.Compare) -> None:
        left = self.visit(node.left)
        for right in map(self.visit, node.comparators):
            self._compare(left, right + items_of(right, keys=True))
            self._compare(right, left)
            left = right

    def visit_Call(self, node: ast.Call) -> Things:
        given = [self.visit(argument) for argument in node.args]
        named = {str(keyword.arg): self.visit(keyword.value) for keyword in node.keywords}
        self._change(named.get("out", []))
        found = [x for f in self.visit(node.func) for x in self._call(f, given, named)]
        if given and isinstance(node.func, ast.Attribute) and node.func.attr == "get":
            found += self._item(self.visit(node.func.value), given[0])
        return found

    def _call(self, function: Any, given: list[Things], named: dict[str, Things]) -> Things:
        self._change(forbidden.changed_by(function, given))
        first, second = [*given, [], []][:2]
        if function is getattr:
            return [x for name in second for x in self._attribute(first, str(name))]
        if function is type:
            return [type(x) for x in first]
        if function is vars:
            return self._attribute(first, "__dict__")
        if function is globals:
            return [self._function.__globals__]
        if function is super:
            own = self._names.get(self._function.__code__.co_varnames[0], [])
            return [super(cls, x) for cls in self._names.get("__class__", []) for x in own]
        if any(function is other for other in _KEEP_AN_ARRAY):
            return [x for x in first if isinstance(x, np.ndarray)]
        if any(function is other for other in _KEEP_AN_ARGUMENT):
            return arguments_in(first)
        if not is_authors_function(function):  # A library may call what it is handed.
            for things in (*given, *named.values()):
                for handed in filter(inspect.isroutine, things):
                    self._law.call(handed, [], {})
        return self._law.call(function, given, named)

    # What they have in common

    def _attribute(self, owners: Things, name: str) -> Things:
        if name == "rvs":
            self._refuse(forbidden.RANDOM)
        found: Things = []
        for owner in lasting(owners):
            member = inspect.getattr_static(owner, name, None)
            if isinstance(member, property) and is_authors_function(member.fget):
                found += self._law.call(member.fget, [[owner]], {})
            else:
                with contextlib.suppress(Exception):  # The law reports it when it gets there.
                    found.append(getattr(owner, name))
        return found

    def _item(self, owners: Things, key: Things) -> Things:
        for owner in owners:
            if isinstance(owner, Mapping) or (isinstance(owner, Built) and owner.keys):
                self._compare(key, items_of([owner], keys=True))
        if len(owners) == len(key) == 1 and type(owners[0]) in (dict, list, tuple):
            with contextlib.suppress(LookupError, TypeError):
                return [owners[0][key[0]]]
        return items_of(owners)

    def _loop(self, loop: ast.For | ast.comprehension) -> None:
        things = self.visit(loop.iter)
        self._change([x for x in things if isinstance(x, Iterator)])
        self._assign(loop.target, items_of(things, keys=True))

    def _assign(self, target: ast.expr, things: Things) -> None:
        if isinstance(target, ast.Attribute | ast.Subscript):
            self._change(self.visit(target.value))
        elif isinstance(target, ast.Tuple | ast.List):
            items = items_of(things)
            for n, part in enumerate(target.elts):
                self._assign(part, [items[n]] if len(items) == len(target.elts) else [])
        elif isinstance(target, ast.Name):
            if target.id in self._lasting_names:
                what = f"the variable {target.id}, which outlasts the call"
                self._refuse(forbidden.STATE.format(what))
            self._names[target.id] = things

    def _change(self, things: Things) -> None:
        for thing in lasting(things):
            if not isinstance(thing, types.NoneType | int | float | str | tuple):
                what = f"an object that outlasts the call ({type(thing).__name__})"
                self._refuse(forbidden.STATE.format(what))

    def _compare(self, left: Things, right: Things) -> None:
        arguments, texts = arguments_in(left), list(filter(forbidden.is_text, right))
        if arguments and texts and not any(map(forbidden.is_text, left)):
            name = arguments[0].name
            meaning = ARGUMENTS[name].meaning if name in ARGUMENTS else "a number"
            self._refuse(
                f"compares {name} with {texts[0]!r}, which it never equals: {name} is {meaning}."
            )

    def _refuse(self, fault: str | None) -> None:
        if fault:
            self._law.faults.setdefault((self._function.__code__.co_filename, self._line), fault)
