"""A dict of constants in a compiled law. Its content is part of its numba type."""

import operator
from typing import Any

from numba import types
from numba.core.imputils import lower_constant
from numba.extending import models, overload, overload_method, register_model, typeof_impl

from kinetochore_abm.engine.compiler.jit import INLINE_OPTIONS, law


class ConstantDict:
    """`name` must differ between dicts with different content."""

    def __init__(self, content: dict[Any, Any], name: str) -> None:
        self.content, self.name = content, name


class _ConstantDictType(types.Dummy):  # type: ignore[misc]
    def __init__(self, constant: ConstantDict) -> None:
        super().__init__(constant.name)
        self.content = constant.content


register_model(_ConstantDictType)(models.OpaqueModel)
typeof_impl.register(ConstantDict)(lambda constant, context: _ConstantDictType(constant))
lower_constant(_ConstantDictType)(lambda context, *_: context.get_dummy_value())


def _search(content: dict[Any, Any], key: Any, otherwise: Any) -> Any:
    """A compiled function of (key, default). With a literal key, values may differ in type."""
    if isinstance(key, types.Literal):
        if key.literal_value not in content:
            return otherwise
        found = content[key.literal_value]
        return law(lambda key, default: found)
    for known, value in content.items():
        if isinstance(known, str) == (key == types.unicode_type):
            otherwise = _or_else(known, value, otherwise)
    return otherwise


def _or_else(known: Any, value: Any, otherwise: Any) -> Any:
    return law(lambda key, default: value if key == known else otherwise(key, default))


@law
def _default(key: Any, default: Any) -> Any:
    return default


def _item(mapping: Any, key: Any) -> Any:
    if not isinstance(mapping, _ConstantDictType) or not mapping.content:
        return None
    if isinstance(key, types.Literal) and key.literal_value in mapping.content:
        found = mapping.content[key.literal_value]
        return lambda mapping, key: found
    example = next(iter(mapping.content.values()))

    def item(mapping: Any, key: Any) -> Any:
        if key not in mapping:
            raise KeyError
        return mapping.get(key, example)

    return item


def _get(mapping: Any, key: Any, default: Any = None) -> Any:
    search = _search(mapping.content, key, _default)
    return lambda mapping, key, default=None: search(key, default)


def _contains(mapping: Any, key: Any) -> Any:
    if not isinstance(mapping, _ConstantDictType):
        return None
    search = _search(dict.fromkeys(mapping.content, True), key, _default)
    return lambda mapping, key: search(key, False)


_HOW = {"strict": False, "prefer_literal": True, "jit_options": INLINE_OPTIONS}
overload(operator.getitem, **_HOW)(_item)
overload(operator.contains, **_HOW)(_contains)
overload_method(_ConstantDictType, "get", **_HOW)(_get)
