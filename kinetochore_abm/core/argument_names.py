"""How a message names an argument: as Python does, unless the command line is speaking."""

import contextlib
import contextvars
from collections.abc import Callable, Iterator

Speller = Callable[[str, object], str]


def in_python(name: str, value: object) -> str:
    return f"{name}=" if value is None else f"{name}={value!r}"


_speller: contextvars.ContextVar[Speller] = contextvars.ContextVar("speller", default=in_python)


def argument(name: str, value: object = None) -> str:
    """An argument of a public function, for a message: `overwrite=True`, or `--overwrite`."""
    return _speller.get()(name, value)


def current_speller() -> Speller:
    return _speller.get()


@contextlib.contextmanager
def spelled_by(speller: Speller) -> Iterator[None]:
    token = _speller.set(speller)
    try:
        yield
    finally:
        _speller.reset(token)
