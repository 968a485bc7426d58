"""Which rows of a table belong to which sister of which pair."""

from collections import defaultdict

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError, suggest
from kinetochore_abm.io.tracks.formats.layouts import EXPORT, Layout
from kinetochore_abm.io.tracks.formats.table import Table, label
from kinetochore_abm.io.tracks.options import TrackOptions
from kinetochore_abm.io.tracks.wording import counted, listed, option

Rows = NDArray[np.intp]


@attrs.frozen(eq=False)
class Track:
    """One kinetochore: its rows of the table, and which of the layout's coordinates it uses."""

    rows: Rows
    coordinates: int = 0


@attrs.frozen
class Pair:
    name: str
    sisters: tuple[Track, ...]


def find_pairs(
    table: Table, layout: Layout, options: TrackOptions, notes: list[str]
) -> dict[str, list[Pair]]:
    """The sister pairs of each cell; or each track on its own, if sisters are yet to be found."""
    # The user's own pairs of tracks stand in for the file's, unless they pick within its groups.
    own_pairs = options.pairs and not layout.sisters and not options.pair_column
    pair_column = None if own_pairs else layout.pair
    names = table.identities(layout.cell, pair_column, layout.track)
    groups: dict[tuple[str, str], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row, (cell, pair, track) in enumerate(names):
        if pair or pair_column is None or options.auto_pairs:
            groups[cell, pair][track].append(row)
    if unpaired := len(table.rows) - sum(len(r) for g in groups.values() for r in g.values()):
        notes.append(f"Dropped {counted(unpaired, 'row')} that belong to no pair.")
    cells: dict[str, list[Pair]] = defaultdict(list)
    lone = []
    for (cell, pair), rows in sorted(groups.items(), key=lambda item: _natural_order(*item[0])):
        tracks = {name: Track(np.array(rows[name])) for name in sorted(rows, key=_natural_order)}
        if layout.sisters:
            cells[cell] += _wide_pairs(table, layout, pair, tracks[""].rows)
        elif options.auto_pairs:
            cells[cell] += [Pair(f"{pair} {name}".strip(), (tracks[name],)) for name in tracks]
        elif options.pairs:
            named = _named_pairs(tracks, options.pairs, notes)
            cells[cell] += [Pair(f"{pair} {one.name}".strip(), one.sisters) for one in named]
        elif len(tracks) == 2 or (layout.name == EXPORT and len(tracks) == 1):
            if pair_column is None:
                notes.append(f"Sisters: the only two tracks, {' and '.join(tracks)}.")
            cells[cell].append(Pair(pair or ",".join(tracks), tuple(tracks.values())))
        elif pair_column is None:
            raise InputError(_ask_for_pairs(list(tracks)))
        elif len(tracks) == 1:
            lone.append(pair)
        else:
            raise InputError(
                f"pair {pair} has {len(tracks)} tracks ({listed(tracks)}), not two. Keep only "
                f"kinetochores with {option('where', ['COLUMN=VALUE'])}, give "
                f"{option('cell_column')} every column that tells cells apart, or name the column "
                f"that tells the two sisters apart with {option('track_column')}."
            )
    if lone:
        notes.append(f"Dropped {counted(len(lone), 'pair')} with one sister only: {listed(lone)}.")
    if not cells:
        raise InputError(
            f"no pair has two sisters. Check {option('pair_column')} and {option('track_column')}, "
            f"or name the two tracks of each pair with {option('pairs', ['A,B'])}."
        )
    return cells


def _natural_order(*names: str) -> list[tuple[int, str]]:
    return [(len(name) if name.isdecimal() else 0, name) for name in names]


def _wide_pairs(table: Table, layout: Layout, group: str, rows: Rows) -> list[Pair]:
    pairs = []
    for index, (first, second) in enumerate(layout.sisters):
        columns = f"{table.title(first[0])} with {table.title(second[0])}"
        name = group if group and len(layout.sisters) == 1 else f"{group} {columns}".strip()
        pairs.append(Pair(name, (Track(rows, 2 * index), Track(rows, 2 * index + 1))))
    return pairs


def _named_pairs(
    tracks: dict[str, Track], wanted: tuple[tuple[str, ...], ...], notes: list[str]
) -> list[Pair]:
    names = [label(name) for pair in wanted for name in pair]
    for name in names:
        if name not in tracks:
            hint = suggest(name, tracks) if len(tracks) <= 20 else f"It has {listed(tracks)}."
            raise InputError(f"there is no track '{name}' for {option('pairs')}. {hint}")
        if names.count(name) > 1:
            raise InputError(
                f"{option('pairs')} names track '{name}' twice. A kinetochore has one sister."
            )
    if others := [name for name in tracks if name not in names]:
        notes.append(
            f"Dropped {counted(len(others), 'track')} in no {option('pairs')}: {listed(others)}."
        )
    return [Pair(f"{a},{b}", (tracks[label(a)], tracks[label(b)])) for a, b in wanted]


def _ask_for_pairs(tracks: list[str]) -> str:
    if len(tracks) < 2:
        return f"there is only one track, and a pair needs two. Check {option('track_column')}."
    example = option("pairs", [",".join(tracks[:2])])
    return (
        f"nothing says which of its {len(tracks)} tracks ({listed(tracks)}) are sisters. Name each "
        f"pair, as in {example}, give {option('pair_column')}, or have them found with "
        f"{option('pairs', ['auto'])}."
    )
