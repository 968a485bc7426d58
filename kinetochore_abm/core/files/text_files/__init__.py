"""Reading text as people save it."""

from kinetochore_abm.core.files.text_files.decoding import read_text
from kinetochore_abm.core.files.text_files.toml import (
    MOST_LEVELS,
    TooDeepError,
    load_toml,
    too_deep,
)

__all__ = ["MOST_LEVELS", "TooDeepError", "load_toml", "read_text", "too_deep"]
