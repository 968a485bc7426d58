"""The names that say whose a row is: filled down, combined, joined, and split into conditions."""

import itertools
import unicodedata
from collections import Counter, defaultdict
from typing import Any

import attrs

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks.formats.layouts import LONG, NAMING_ROLES, WIDE, Reading
from kinetochore_abm.io.tracks.formats.table import Table, label
from kinetochore_abm.io.tracks.wording import listed, option


def filled_down(reading: Reading, notes: list[str]) -> Reading:
    """Names that stand only on the first of their rows, as in merged cells, on all of them."""
    table, layout, options = reading
    if layout.name not in (LONG, WIDE):
        return reading
    for column in itertools.chain(*map(layout.naming, NAMING_ROLES)):
        names = table.cells(column)
        is_sparse = names[0] and 3 * sum(map(bool, names)) < len(names)
        if is_sparse and not any(map(all, itertools.pairwise(names))):
            filled: list[str] = []
            for name in names:
                filled.append(name or filled[-1])
            table = table.replacing(column, filled)
            notes.append(f"Each name in {table.title(column)} also counts for the rows below it.")
    return Reading(table, layout, options)


def with_one_spelling(reading: Reading, notes: list[str]) -> Reading:
    """Names typed as "Cell A" and "cell a." are one, unless both are seen at one time."""
    table, layout, options = reading
    columns = list(itertools.chain(*map(layout.naming, NAMING_ROLES)))

    def places(table: Table) -> int:
        return len(set(table.identities(*columns, layout.moment)))

    for column in columns:
        said: list[str] = []
        names = _one_spelling(table.labels(column), "name", said)
        if said and places(respelled := table.replacing(column, names)) == places(table):
            table = respelled
            notes += said
    return Reading(table, layout, options)


def with_names_combined(reading: Reading, notes: list[str]) -> Reading:
    """One column for each name that several make up, as field 2 and cell 1 make cell 2-1."""
    for role, columns in reading.layout.name_parts.items():
        reading = named_by(reading, role, columns)
    return reading


def named_by(reading: Reading, role: str, columns: tuple[int, ...]) -> Reading:
    """With a new column for one of the `NAMING_ROLES`, made of the names in these columns."""
    table, layout, options = reading
    rows = table.identities(*columns)
    # With dashes alone, 1-2 and 3 would get the same name as 1 and 2-3.
    between = " / " if any("-" in part for parts in set(rows) for part in parts) else "-"
    names = [between.join(parts).removesuffix(between) if any(parts) else "" for parts in rows]
    if role in ("pair", "track"):  # A spot of no track still has its cluster.
        names = [name if parts[-1] else "" for name, parts in zip(names, rows, strict=True)]
    new = len(table.titles)
    title = " and ".join(table.titles[column] or str(column + 1) for column in columns)
    table = table.selecting([*range(new), None]).replacing(new, names)
    changes: dict[str, Any] = {role: new, "name_parts": layout.name_parts | {role: columns}}
    table = attrs.evolve(table, titles=[*table.titles[:new], title])
    return Reading(table, attrs.evolve(layout, **changes), options)


def with_pieces_joined(reading: Reading, notes: list[str]) -> Reading:
    """The pieces that `options.join` names, under the name of the first."""
    table, layout, options = reading
    if not options.join:
        return reading
    if layout.track is None:
        raise InputError(
            f"{option('join')} is for a table with a column of tracks. Where each kinetochore has "
            "a column of its own, move the pieces into one column."
        )
    names = table.labels(layout.track)
    whole = {name: name for name in names if name}
    for pieces in options.join:
        for piece in pieces:
            if label(piece) not in whole:
                raise InputError(
                    f"there is no track '{piece}' for {option('join')}. It has {listed(whole)}."
                )
        parts = [whole[label(piece)] for piece in pieces]
        whole = {name: parts[0] if part in parts else part for name, part in whole.items()}
        notes.append(f"Joined tracks {listed(pieces)} as track {parts[0]}.")
    moments = table.identities(layout.condition, layout.cell, layout.pair, layout.moment)
    positions = table.identities(*layout.position)
    seen: dict[tuple[str, ...], int] = {}
    keep = [any(position) for position in positions]  # a piece may list the other's times, empty
    for row in itertools.compress(range(len(names)), keep):
        other = seen.setdefault((whole.get(names[row], ""), *moments[row]), row)
        if names[other] != names[row] and positions[other] != positions[row]:
            raise InputError(
                f"lines {table.rows[other][0]} and {table.rows[row][0]} show tracks {names[other]} "
                f"and {names[row]} at one time, and {option('join')} is for pieces that follow one "
                "another. If they are one kinetochore, remove the rows that overlap."
            )
    table = table.replacing(layout.track, [whole.get(name, "") for name in names]).keeping(keep)
    pairs = [[whole.get(label(name), name) for name in pair] for pair in options.pairs]
    poles = [whole.get(label(name), name) for name in options.poles]
    return Reading(table, layout, attrs.evolve(options, pairs=pairs, poles=poles))


def by_condition(reading: Reading, notes: list[str]) -> dict[str | None, Reading]:
    """The rows of each condition, since each may number its cells and pairs from 1."""
    table, layout, options = reading
    if layout.condition is None:
        return {None: reading}
    names = _one_spelling(table.labels(layout.condition), "condition", notes)
    if not options.condition_column and _divides_sisters(reading, names):
        notes.append(
            f"{table.title(layout.condition)} is not taken for the cells' condition, since it "
            f"would divide their pairs. {option('condition_column')} overrides this."
        )
        return {None: reading}
    return {
        wanted or None: Reading(table.keeping([name == wanted for name in names]), layout, options)
        for wanted in dict.fromkeys(names)
    }


def _one_spelling(names: list[str], kind: str, notes: list[str]) -> list[str]:
    """Names typed as "DMSO" and "dmso." are one, in the more frequent spelling."""
    usual: dict[str, str] = {}
    spelling = {}
    for name, _ in Counter(names).most_common():
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        spelling[name] = usual.setdefault(key, name)
        if spelling[name] != name:
            notes.append(f"Took the {kind} '{name}' for '{spelling[name]}'.")
    return [spelling[name] for name in names]


def _divides_sisters(reading: Reading, conditions: list[str]) -> bool:
    """Whether a column such as "group" tells sides or phases apart, and not cells."""
    table, layout, options = reading
    rows = table.identities(layout.cell, layout.pair, layout.track, layout.moment)
    if len(set(zip(rows, conditions, strict=True))) > len(set(rows)):
        return False  # the same names recur in another condition, so they are other cells
    groups, tracks, of_track = defaultdict(set), defaultdict(set), defaultdict(set)
    for (cell, pair, track, _), condition in zip(rows, conditions, strict=True):
        groups[cell, pair].add(condition)
        tracks[cell, pair, condition].add(track)
        of_track[cell, pair, track].add(condition)
    if all(len(found) == 1 for found in groups.values()):
        return False
    return (
        bool(options.pairs)
        or any(len(found) > 1 for found in of_track.values())
        or any(len(found) < 2 for found in tracks.values())
    )
