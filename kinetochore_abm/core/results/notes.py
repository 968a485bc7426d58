"""Sentences on what was kept, dropped and assumed, each with a level."""

import collections
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, Self

Level = Literal["info", "warning"]

# The flag of a note on a cell that the user chose not to take. Every output tells of those.
LEFT_OUT = "left_out"
_MOST_SOURCES_TOLD = 3


class Note(str):
    """A sentence that comes with a result. It is a `str`, as it is printed.

    Attributes
    ----------
    level : {"info", "warning"}
        A warning is a doubt about the data, and is printed with "Warning: " before it.
    text : str
        The sentence alone.
    source : str
        The file or cell that it is about, where several were read.
    flag : str
        A fixed word for what was found in a cell, such as "anaphase" or "swap"; else empty.
    """

    level: Level
    text: str
    source: str
    flag: str

    def __new__(cls, text: str, level: Level = "info", source: str = "", flag: str = "") -> Self:
        parts = (source, "Warning" if level == "warning" else "", text)
        note = super().__new__(cls, ": ".join(filter(None, parts)))
        note.level, note.text, note.source, note.flag = level, text, source, flag
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return (Note, (self.text, self.level, self.source, self.flag))


def as_note(sentence: str, source: str = "") -> Note:
    """A sentence or note as a `Note`, with `source` named before any source that it has."""
    note = sentence if isinstance(sentence, Note) else Note(sentence)
    return Note(note.text, note.level, ": ".join(filter(None, (source, note.source))), note.flag)


def abridged(sentences: Iterable[str]) -> list[Note]:
    """The notes, with one line in place of how each of many cells was read. Warnings all stay."""
    notes = list(map(as_note, sentences))
    routine = [x for x in notes if x.source and x.level == "info" and x.flag != LEFT_OUT]
    if len({note.source for note in routine}) <= _MOST_SOURCES_TOLD:
        return notes
    flagged = dict.fromkeys((note.flag, note.source) for note in routine if note.flag)
    counts = collections.Counter(flag for flag, _ in flagged)
    found = ", ".join(f"{flag} in {count}" for flag, count in counts.most_common())
    summary = f"Left out {len(routine)} notes on how each cell or run was read"
    summary += f" ({found})" if found else ""
    summary += ". The table of `kinetochore-abm analyze --cells` has them all."
    return [Note(summary), *(note for note in notes if note not in routine)]


def left_out(notes: Iterable[Note]) -> list[Note]:
    """The notes that each name a file or cell that was not taken."""
    return [note for note in notes if note.flag == LEFT_OUT]


def left_out_sentence(notes: Iterable[Note], whole_paths: bool = True) -> str:
    """The same in few words, for a table or a figure; empty if all were taken."""
    names: dict[str, list[str]] = {}
    for note in left_out(notes):
        name = note.source if whole_paths else str(Path(*Path(note.source).parts[-2:]))
        names.setdefault(note.text.removesuffix("."), []).append(name)
    return " ".join(f"{why}: {', '.join(cells)}." for why, cells in names.items())


def left_out_json(notes: Iterable[Note]) -> dict[str, dict[str, str]]:
    """The entry that JSON output gets if any was."""
    reasons = {note.source: note.text for note in left_out(notes)}
    return {"left_out": reasons} if reasons else {}
