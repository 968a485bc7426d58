"""The names that the reference shows."""

import importlib
import inspect
import re
import sys

PACKAGE = "kinetochore_abm"
MODULES = [PACKAGE, *(f"{PACKAGE}.{name}" for name in ("analysis", "fpe", "plots", "testing"))]


def exported(module_name):
    """A module's public functions, classes and values, by name."""
    module = importlib.import_module(module_name)
    members = {key: getattr(module, key) for key in sorted(module.__all__, key=str.lower)}
    return {key: value for key, value in members.items() if not inspect.ismodule(value)}


def public():
    return [member for name in MODULES for member in exported(name).values()]


def methods(cls):
    found = (getattr(x, "__func__", x) for key, x in vars(cls).items() if not key.startswith("_"))
    return list(filter(inspect.isfunction, found))


def returned_classes():
    """The classes that have no public name, and that public ones return or hold."""
    named = public()
    found, waiting = set(), list(named)
    while waiting:
        for cls in _classes_given_by(waiting.pop()):
            if cls not in found and cls not in named:
                found.add(cls)
                waiting.append(cls)
    return sorted(found, key=lambda cls: cls.__name__)


def _classes_given_by(member):
    """Those that its docstring names as the type of a result or of an attribute."""
    if inspect.isclass(member):
        yield from (cls for method in methods(member) for cls in _classes_given_by(method))
    elif not inspect.isfunction(member):
        return
    described = sections(member)
    text = described.get("Returns", "") + described.get("Attributes", "")
    scope = vars(sys.modules[member.__module__])
    for word in re.findall(r"\w+", " ".join(re.findall(r"(?m)^\S.*", text))):
        if inspect.isclass(cls := scope.get(word)) and cls.__module__.startswith(PACKAGE):
            yield cls


def sections(member):
    """The text under each heading of a numpydoc docstring."""
    _, *parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(member) or "")
    return dict(zip(parts[::2], parts[1::2], strict=True))
