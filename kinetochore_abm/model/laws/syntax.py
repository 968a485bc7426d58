"""The syntax tree of a law or a helper, where Python still has its source."""

import __future__

import ast
import functools
import inspect
import types
import warnings

from kinetochore_abm.model.laws.ownership import nested_code

Definition = ast.FunctionDef | ast.Lambda

SOURCE = "__kinetochore_abm_source__"
"""The global in which a plugin file keeps its text, since the file may change or be elsewhere."""
_TREES = "__kinetochore_abm_trees__"


def syntax_of(function: types.FunctionType) -> Definition | None:
    """The tree, or None where Python has no source.

    It has that of files and notebooks. It has none for a script that is piped in, for the plain
    prompt before Python 3.13, or for a file that was edited after its import.
    """
    # Kept on the function, so that it travels with it from a notebook to a worker.
    trees: dict[types.CodeType, Definition | None] = vars(function).setdefault(_TREES, {})
    code = function.__code__
    if code not in trees:
        text = function.__globals__.get(SOURCE) or _text_around(code)
        trees[code] = _definition(code, text)
    return trees[code]


def _text_around(code: types.CodeType) -> str:
    try:
        return "".join(inspect.findsource(code)[0])
    except OSError:
        return ""


def _definition(code: types.CodeType, text: str) -> Definition | None:
    tree, compiled = _parsed(text, code.co_flags & __future__.annotations.compiler_flag)
    if code not in compiled:  # This text is not what runs.
        return None
    found = [node for node in ast.walk(tree) if isinstance(node, Definition) and _is(node, code)]
    return found[-1] if found else None


@functools.lru_cache(maxsize=64)
def _parsed(text: str, flags: int) -> tuple[ast.Module, set[types.CodeType]]:
    """The tree, and all code that it gives: whole, or statement by statement as in a notebook."""
    compiled: set[types.CodeType] = set()
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
            for body in (tree.body, *([statement] for statement in tree.body)):
                module = compile(ast.Module(body, []), "", "exec", flags, dont_inherit=True)
                compiled.update(nested_code(module))
    except SyntaxError:
        return ast.Module([], []), set()
    return tree, compiled


def _is(node: Definition, code: types.CodeType) -> bool:
    if isinstance(node, ast.FunctionDef):
        first_line = node.decorator_list[0].lineno if node.decorator_list else node.lineno
        return (node.name, first_line) == (code.co_name, code.co_firstlineno)
    # One line may hold several lambdas, so their columns tell them apart.
    spans = {
        (part.lineno, part.end_lineno, part.col_offset, part.end_col_offset)
        for part in ast.walk(node.body)
        if isinstance(part, ast.expr)
    }
    return code.co_name == "<lambda>" and not spans.isdisjoint(code.co_positions())
