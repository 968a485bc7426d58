"""The flag that stands for each argument of the library, for its messages."""

import re
from collections.abc import Mapping

# Every other flag is its argument's name, with dashes.
_FLAGS = {
    "changes": "--set",
    "pair": "--show",
    "pairs": "--pair",
    "plugin_files": "--plugin",
    "position_columns": "--position-column",
    "skip_flags": "--skip-flag",
    "statistics": "--statistic",
}


def as_flag(name: str, value: object) -> str:
    """`overwrite=True` as --overwrite, and `changes={"title": "a b"}` as --set "title=a b"."""
    if name == "auto_pairs":
        return "--pair auto"
    flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
    if value is None or value is True:
        return flag
    # A condition from a user's table may hold characters that mean something to a shell.
    is_quoted = name == "where" and isinstance(value, Mapping)
    if isinstance(value, Mapping):
        value = [
            f"{key}={str(x).lower() if isinstance(x, bool) else x}" for key, x in value.items()
        ]
    words = map(str, value if isinstance(value, list) else [value])
    return " ".join(
        f'{flag} "{word}"' if is_quoted or re.search(r"\s", word) else f"{flag} {word}"
        for word in words
    )
