"""The errors that users see. The command line turns each into a message and an exit status."""

import contextlib
import difflib
from collections.abc import Iterable, Iterator


class InputError(ValueError):
    """Bad input, found before anything ran. A command then ends with status 2.

    Parameters
    ----------
    *problems : str
        One message for each problem. They are kept as `problems`.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class RunError(RuntimeError):
    """Work that started and could not finish (exit status 1)."""


class DataWarning(UserWarning):
    """A doubt about the data, which also stands among the notes that commands print."""


@contextlib.contextmanager
def optional_import(user: str, package: str) -> Iterator[None]:
    """Around the import of an extra, so that its absence says what to install."""
    try:
        yield
    except ImportError:
        raise InputError(f'{user} needs {package}. Install it: pip install "{package}"') from None


@contextlib.contextmanager
def prefixed(label: object) -> Iterator[None]:
    """Begin each problem of an InputError with the file or key that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{label}: {problem}" for problem in error.problems)) from None


@contextlib.contextmanager
def collected(problems: list[str]) -> Iterator[None]:
    """Add an InputError's problems to a list and go on, so that all are reported at once."""
    try:
        yield
    except InputError as error:
        problems += error.problems


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the known words, or else all of them."""
    choices = sorted(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from: {', '.join(choices)}." if choices else "There are none to choose from."
