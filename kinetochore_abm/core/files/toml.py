"""TOML with a limit on its depth: tomllib's time and memory grow as the square of a key's parts."""

import re
import tomllib
from typing import Any

from kinetochore_abm.core.errors import InputError

MOST_LEVELS = 64

# A string that is never closed matches too, so that no text is scanned twice.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#.*"
)
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MOST_LEVELS}}}")


class TooDeepError(InputError):
    """A key with too many parts, or a value that is nested too deeply."""


def too_deep(label: str) -> TooDeepError:
    """The error for a text from the file or option `label`."""
    return TooDeepError(
        f"{label}: a key or a value is nested too deeply. Write at most {MOST_LEVELS} dotted "
        "parts, or levels of tables and lists."
    )


def load_toml(text: str, label: str) -> dict[str, Any]:
    """Parse TOML as `tomllib.loads` does, but refuse at once what is nested too deeply.

    Parameters
    ----------
    text
        The TOML.
    label
        Where it comes from, for the message.

    Raises
    ------
    InputError
        If a key or a value has more than `MOST_LEVELS` levels.
    tomllib.TOMLDecodeError
        If the text is not TOML.
    """
    if _LONG_KEY.search(_STRING_OR_COMMENT.sub("x", text)):
        raise too_deep(label)
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise too_deep(label) from None
    except tomllib.TOMLDecodeError:
        raise
    except ValueError:  # Python's own limit on the digits of a whole number.
        raise InputError(f"{label}: a value has too many digits.") from None
    if _is_too_deep(document, 0):
        raise too_deep(label)
    return document


def _is_too_deep(value: Any, level: int) -> bool:
    if level > MOST_LEVELS:
        return True
    if isinstance(value, dict):  # Sweeps and events split a key in quotes at its dots.
        return any(_is_too_deep(item, level + 1 + key.count(".")) for key, item in value.items())
    return isinstance(value, list) and any(_is_too_deep(item, level + 1) for item in value)
