"""Commands that we print for users to paste."""

import re
import shlex
import sys
from collections.abc import Iterable


def command_line(words: Iterable[str]) -> str:
    """Join with double quotes where possible, since cmd.exe does not take single ones."""
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    if re.fullmatch(r"[\w=./:+-]+", word, re.ASCII):
        return word
    if sys.platform == "win32":
        # Backslashes escape only before a quote. A doubled quote keeps cmd.exe within the text.
        return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
    if re.search(r'["$`\\!]', word):  # A POSIX shell acts on these within double quotes.
        return shlex.quote(word)
    return f'"{word}"'
