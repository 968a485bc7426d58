"""Why a law does not compile and what to write in its place, in the user's terms."""

import ast
import linecache
import re
import types
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from kinetochore_abm.engine.compiler.stand_ins import stand_in
from kinetochore_abm.model.laws.ownership import module_of
from kinetochore_abm.model.laws.syntax import syntax_of

_TABULATE = "Work it out on a grid at the top of the file, and read that with np.interp(x, xs, ys)."
# By the start of an object's module and name.
_SUBSTITUTES = {
    "scipy.interpolate": _TABULATE,
    "scipy.integrate": _TABULATE,
    "scipy.optimize": _TABULATE,
    "scipy.stats": "Write the formula out: scipy.special.ndtr is the normal distribution's cdf.",
    "scipy.special._logsumexp": "Use np.logaddexp or np.exp on single numbers.",
    "scipy.special": _TABULATE,
    "numpy.poly": "Write the polynomial out, or loop over an array of its coefficients.",
    "numpy.piecewise": "Use if and else.",
    "pandas": "Take its columns with .to_numpy() at the top of the file, and use np.interp.",
    "pint": "Use plain numbers in um, s and pN, and declare parameters with quantity().",
    "math.comb": "Use scipy.special.comb.",
    "math.factorial": "Use scipy.special.factorial.",
    "math.fsum": "Add the terms up in a loop.",
    "math.prod": "Multiply the factors in a loop.",
    "functools.partial": "Write a small function with def in its place.",
}
_GENERAL = (
    "Keep the law to arithmetic, `if` and `for`, and to `math` and `numpy` functions of single "
    "numbers. Work anything else out on a grid at the top of the file, and use np.interp."
)
_IMPORT = "it has an import within a law. Move it to the top of the file."
_TRY = "it has `try` or `with`. Test with `if`, or let a division by zero give infinity."
_STATEMENTS = {ast.Import: _IMPORT, ast.ImportFrom: _IMPORT, ast.Try: _TRY, ast.With: _TRY}
# numba's messages, and what each means.
_REASONS = {
    r"No implementation of function .*?(\w+)'?(?: at 0x\w+)?>": "{} does not take these values",
    r"Untyped global name '(\w+)'": "{} is not a number, an array or a function that compiles",
    r"Unknown attribute '(?:_method_)?(\w+)'": "{} is not there, or has no compiled form",
    r"(?:Cannot|Can't) unify()": "one value is of different kinds in different branches",
}


def uncompilable(
    label: str, owner: object, functions: Sequence[types.FunctionType], error: Exception
) -> str:
    """The message for a law, `functions[0]`, that numba refused. The others are its helpers."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    files = {Path(f.__code__.co_filename).name: f.__code__.co_filename for f in functions}
    # numba lists the innermost place first, with the path shortened.
    named = re.findall(r'(?:File "|call at )([^"\n]+?)(?:", line | \()(\d+)', text)
    places = [(files[Path(file).name], int(n)) for file, n in named if Path(file).name in files]
    first = functions[0].__code__
    file, line = places[0] if places else (first.co_filename, first.co_firstlineno)
    found = [fault for function in functions for fault in _known_faults(function, owner)]
    found.sort(key=lambda fault: fault[:2] != (file, line))
    if found:
        file, line, advice = found[0]
    else:
        advice = f"{_reason(text, error)}. {_GENERAL}"
    source = linecache.getline(file, line).strip()[:100]
    quoted = f" at `{source}`" if source else ""
    return (
        f"{file}, line {line}: {label} cannot be compiled{quoted}: "
        f'{advice} Or set run.engine = "agents", which runs it as plain Python, much more slowly.'
    )


def _known_faults(function: types.FunctionType, owner: object) -> Iterator[tuple[str, int, str]]:
    file, tree = function.__code__.co_filename, syntax_of(function)
    scope = function.__globals__ | {"self": owner}
    for node in ast.walk(tree) if tree else ():
        if isinstance(node, ast.stmt) and type(node) in _STATEMENTS:
            yield file, node.lineno, _STATEMENTS[type(node)]
        elif isinstance(node, ast.expr) and (advice := _substitute(_named(node, scope))):
            yield file, node.lineno, f"{ast.unparse(node)} has no compiled form. {advice}"


def _named(node: ast.expr, scope: dict[str, Any]) -> Any:
    """What a name such as `stats.norm.cdf` stands for, or None."""
    if isinstance(node, ast.Attribute):
        return getattr(_named(node.value, scope), node.attr, None)
    return scope.get(node.id) if isinstance(node, ast.Name) else None


def _substitute(value: Any) -> str | None:
    if isinstance(value, types.ModuleType) or stand_in(value) is not value:
        return None
    module = getattr(value, "__module__", None) or module_of(value)
    name = f"{module}.{getattr(value, '__name__', type(value).__name__)}"
    return next((text for start, text in _SUBSTITUTES.items() if name.startswith(start)), None)


def _reason(text: str, error: Exception) -> str:
    said = [line for line in map(str.strip, text.splitlines()) if line]
    reason = next((line for line in said if not line.startswith("Failed in")), repr(error))
    for pattern, plain in _REASONS.items():
        if found := re.search(pattern, reason):
            return plain.format(found[1])
    return reason[:200].rstrip(".:")
