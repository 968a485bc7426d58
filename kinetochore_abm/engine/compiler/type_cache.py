"""numba works out the type of `float * float` anew wherever it stands. Once is enough."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

_QUESTIONS = ("resolve_function_type", "resolve_getattr")


@contextlib.contextmanager
def remembered_types(typing_context: Any) -> Iterator[None]:
    """Saves a fifth of a method's compilation. The caller holds numba's lock on its compiler."""
    for name in _QUESTIONS:
        setattr(typing_context, name, _remembering(getattr(typing_context, name)))
    try:
        yield
    finally:
        for name in _QUESTIONS:
            delattr(typing_context, name)


def _remembering(resolve: Callable[..., Any]) -> Callable[..., Any]:
    answers: dict[tuple[Any, ...], Any] = {}

    def remembered(*given: Any, **named: Any) -> Any:
        key = tuple(map(_frozen, (*given, named)))
        try:
            known = key in answers
        except TypeError:  # A slice cannot be a key.
            return resolve(*given, **named)
        if not known:
            answers[key] = resolve(*given, **named)
        return answers[key]

    return remembered


def _frozen(argument: Any) -> Any:
    if isinstance(argument, dict):
        return tuple(argument.items())
    return tuple(argument) if isinstance(argument, list) else argument
