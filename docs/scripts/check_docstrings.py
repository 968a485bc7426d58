"""Fail unless every public function and class documents its parameters and its result."""

import enum
import inspect
import re
import sys

from public_names import methods, public, returned_classes, sections


def entries(section):
    """The names in a section: unindented, and with an indented description under them."""
    lines = re.findall(r"(?m)^([\w*][\w*, ]*?)(?: ?:.*)?\n +\S", section)
    return set(re.findall(r"\w+", " ".join(lines)))


def faults(member):
    if not inspect.getdoc(member):
        yield "has no docstring"
    if inspect.isclass(member) and issubclass(member, BaseException | enum.Enum):
        return
    found = sections(member)
    parameters, attributes = (entries(found.get(key, "")) for key in ("Parameters", "Attributes"))
    signature = inspect.signature(member)
    expected = set(signature.parameters) - {"self", "cls"}
    yield from (f"has no parameter {name}" for name in parameters - expected)
    if attributes and not parameters:
        # The package makes such objects itself, so a user meets only their public fields.
        expected = {name for name in expected if hasattr(member, name)}
    yield from (f"does not document {name}" for name in expected - parameters - attributes)
    has_result = inspect.isfunction(member) and signature.return_annotation not in (None, "None")
    if has_result and not found.keys() & {"Returns", "Yields"}:
        yield "does not document its result"


classes = list(filter(inspect.isclass, public()))
members = [*filter(inspect.isfunction, public()), *classes]
members += [method for cls in classes for method in methods(cls)]
# Users never make these, so only their documented fields are held to the code.
members += [cls for cls in returned_classes() if "Attributes" in sections(cls)]
lines = [f"{x.__module__}.{x.__qualname__} {fault}" for x in members for fault in faults(x)]
sys.exit("\n".join(lines) or None)
