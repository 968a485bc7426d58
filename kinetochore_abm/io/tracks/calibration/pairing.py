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

    name: str
    rows: Rows
    coordinates: int = 0


@attrs.frozen
class Pair:
    name: str
    sisters: tuple[Track, ...]
    is_poles: bool = False


# The rows of each track, by its cell and its pair.
Groups = dict[tuple[str, str], dict[str, list[int]]]


def find_pairs(
    table: Table, layout: Layout, options: TrackOptions, notes: list[str]
) -> dict[str, list[Pair]]:
    """The sister pairs of each cell; or each track on its own, if sisters are yet to be found."""
    # The user's own pairs of tracks stand in for the file's, unless they pick within its groups.
    own_pairs = options.pairs and not layout.sisters and not options.pair_column
    pair_column = None if own_pairs else layout.pair
    names = table.identities(layout.cell, pair_column, layout.track)
    groups: Groups = defaultdict(lambda: defaultdict(list))
    for row, (cell, pair, track) in enumerate(names):
        groups[cell, pair][track].append(row)
    poles = _taken_poles(groups, options.poles) if options.poles and not layout.sisters else {}
    loose = [key for key in groups if not (key[1] or pair_column is None or options.auto_pairs)]
    if unpaired := sum(len(rows) for key in loose for rows in groups.pop(key).values()):
        notes.append(f"Dropped {counted(unpaired, 'row')} that belong to no pair.")
    cells: dict[str, list[Pair]] = defaultdict(list)
    lone = []
    for (cell, pair), rows in sorted(groups.items(), key=lambda item: _natural_order(*item[0])):
        tracks = {x: Track(x, np.array(rows[x])) for x in sorted(rows, key=_natural_order)}
        if layout.sisters:
            cells[cell] += _wide_pairs(table, layout, pair, tracks[""].rows, bool(options.poles))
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
    return {cell: pairs + poles.get(cell, []) for cell, pairs in cells.items()}


def _taken_poles(groups: Groups, wanted: tuple[str, ...]) -> dict[str, list[Pair]]:
    """Each cell's poles, which leave `groups`. A name is a track's, or its pair's and its own."""
    poles = {}
    for cell in dict.fromkeys(cell for cell, _ in groups):
        own = [
            (pair, track) for (one, pair), rows in groups.items() if one == cell for track in rows
        ]
        found = [[x for x in own if label(name) in (x[1], " ".join(x))] for name in wanted]
        if not all(found):
            continue
        for name, matches in zip(wanted, found, strict=True):
            if len(matches) > 1:
                raise InputError(
                    f"{len(matches)} pairs have a track '{name}'. In {option('poles')}, put the "
                    f"pair's name before it: one of {listed(' '.join(x) for x in matches)}."
                )
        ends = (Track(x, np.array(groups[cell, pair].pop(x))) for ((pair, x),) in found)
        poles[cell] = [Pair(" and ".join(wanted), tuple(ends), is_poles=True)]
    if not poles:
        tracks = dict.fromkeys(track for rows in groups.values() for track in rows)
        raise InputError(
            f"there are no tracks {' and '.join(map(repr, wanted))} for {option('poles')}. It has "
            f"{listed(tracks)}."
        )
    for key in [key for key, rows in groups.items() if not rows]:
        del groups[key]
    return poles


def _natural_order(*names: str) -> list[tuple[int, str]]:
    return [(len(name) if name.isdecimal() else 0, name) for name in names]


def _wide_pairs(
    table: Table, layout: Layout, group: str, rows: Rows, has_poles: bool
) -> list[Pair]:
    """Any poles are the last of the layout's `sisters`."""
    pairs, count = [], len(layout.sisters) - has_poles
    for index, (first, second) in enumerate(layout.sisters):
        columns = f"{table.title(first[0])} with {table.title(second[0])}"
        name = group if group and count == 1 and index == 0 else f"{group} {columns}".strip()
        one, other = table.titles[first[0]], table.titles[second[0]]
        tracks = Track(one, rows, 2 * index), Track(other, rows, 2 * index + 1)
        pairs.append(Pair(name, tracks, is_poles=index == count))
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
