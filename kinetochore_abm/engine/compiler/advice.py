"""Why a law does not compile and what to write in its place, in the user's terms."""

import dis
import linecache
import re
import types
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from kinetochore_abm.engine.law_code.ownership import module_of, nested_code

_TABULATE = "Work it out on a grid at the top of the file, and read that with np.interp(x, xs, ys)."
# By the start of an object's module and name.
_SUBSTITUTES = {
    "scipy.interpolate": _TABULATE,
    "scipy.integrate": _TABULATE,
    "scipy.optimize": _TABULATE,
    "scipy.stats": "Write the formula out: scipy.special.ndtr is the normal distribution's cdf.",
    "scipy.special._logsumexp": "Use np.logaddexp or np.exp on single numbers.",
    "scipy.special._lambertw": _TABULATE,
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
    "Keep the law to arithmetic, `if` and `for`, and to `math`, `numpy` and `scipy.special` "
    "functions of single numbers."
)
_STATEMENTS = {
    "IMPORT_NAME": "an import within a law. Move it to the top of the file.",
    "PUSH_EXC_INFO": "`try` or `with`. Test with `if`, or let a division by zero give infinity.",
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
    return (
        f"{file}, line {line}: {label} cannot be compiled{f' at `{source}`' if source else ''}: "
        f'{advice} Or set run.engine = "agents", which runs it as plain Python, much more slowly.'
    )


def _known_faults(function: types.FunctionType, owner: object) -> Iterator[tuple[str, int, str]]:
    for code in nested_code(function.__code__):
        value, line, name = None, code.co_firstlineno, ""
        for step in dis.get_instructions(code):
            line = (step.positions and step.positions.lineno) or line
            if step.opname in _STATEMENTS:
                yield code.co_filename, line, f"it has {_STATEMENTS[step.opname]}"
            if step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                value, name = getattr(value, step.argval, None), f"{name}.{step.argval}"
            elif step.opname == "LOAD_GLOBAL":
                value, name = function.__globals__.get(step.argval), step.argval
            else:
                value, name = owner if step.argval == "self" else None, "self"
            if advice := _substitute(value):
                yield code.co_filename, line, f"{name} has no compiled form. {advice}"


def _substitute(value: Any) -> str | None:
    if isinstance(value, types.ModuleType):
        return None
    module = getattr(value, "__module__", None) or module_of(value)
    name = f"{module}.{getattr(value, '__name__', type(value).__name__)}"
    return next((text for start, text in _SUBSTITUTES.items() if name.startswith(start)), None)


def _reason(text: str, error: Exception) -> str:
    said = [line for line in map(str.strip, text.splitlines()) if line]
    reason = next((line for line in said if not line.startswith("Failed in")), repr(error))
    for pattern, plain in (
        (
            r"No implementation of function .*?(\w+)'?(?: at 0x\w+)?>",
            "{} does not take these values",
        ),
        (
            r"Untyped global name '(\w+)'",
            "{} is not a number, an array or a function that compiles",
        ),
        (r"Unknown attribute '(?:_method_)?(\w+)'", "{} is not there, or has no compiled form"),
        (r"(?:Cannot|Can't) unify()", "one value is of different kinds in different branches"),
    ):
        if found := re.search(pattern, reason):
            return plain.format(found[1])
    return reason[:200].rstrip(".:")
