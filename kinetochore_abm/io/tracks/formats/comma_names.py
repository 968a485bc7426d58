"""Titles and track names that hold commas, in the options that put commas between names."""

import itertools
import re

import attrs

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks.formats.column_units import split_title
from kinetochore_abm.io.tracks.formats.numbers import is_number
from kinetochore_abm.io.tracks.formats.table import Table
from kinetochore_abm.io.tracks.options import TrackOptions
from kinetochore_abm.io.tracks.wording import listed, option


def with_whole_names(options: TrackOptions, table: Table) -> TrackOptions:
    """The options with each name that was split at a comma of its own put together again."""
    if not options.join and all(len(pair) <= 2 for pair in (*options.pairs, options.poles)):
        return options
    cells = itertools.chain.from_iterable(cells for _, cells in table.rows)
    texts = {*table.titles, *(split_title(title)[0] for title in table.titles), *cells}
    known = {
        re.sub(r"\s*,\s*", ",", text): text for text in texts if "," in text and not is_number(text)
    }
    pairs = [_two_names(pair, known, "pairs") for pair in options.pairs]
    poles = options.poles and _two_names(options.poles, known, "poles")
    join = [_regrouped(pieces, known) for pieces in options.join]
    return attrs.evolve(options, pairs=pairs, poles=poles, join=join)


def _two_names(parts: tuple[str, ...], known: dict[str, str], field: str) -> tuple[str, ...]:
    names = parts if len(parts) == 2 else _regrouped(parts, known)
    if len(names) != 2:
        raise InputError(
            f"{option(field)} takes two different names, as in {option(field, ['3,7'])}, and finds "
            f"{len(names)} in {listed(map(repr, names))}. Name each pair on its own, and spell a "
            "name that holds a comma as the file does."
        )
    return names


def _regrouped(parts: tuple[str, ...], known: dict[str, str]) -> tuple[str, ...]:
    """`known` has the file's names by their spelling without spaces around the commas."""
    text = ",".join(parts)
    longest_first = sorted((name for name in known if name in text), key=len, reverse=True)
    if not longest_first:
        return parts
    # A comma ends a name, unless it lies within a known one.
    names = re.findall(f"(?:{'|'.join(map(re.escape, longest_first))}|[^,])+", text)
    return tuple(known.get(name, name) for name in names)
