"""Blocks side by side, below one another or on several sheets, as one table with their names."""

import bisect
import itertools
import re
from collections import Counter, defaultdict

import attrs

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks.formats.column_units import split_title, unit_named
from kinetochore_abm.io.tracks.formats.headers import Row, name_key
from kinetochore_abm.io.tracks.formats.layouts import (
    find_layout,
    has_layout,
    is_moment,
    is_position,
)
from kinetochore_abm.io.tracks.formats.table import Table
from kinetochore_abm.io.tracks.options import TrackOptions
from kinetochore_abm.io.tracks.wording import listed

Block = tuple[str, Table]  # its heading, or "", and its rows

_CELL = re.compile(r"(?i)(?<![a-z])(?:cell|movie|zelle|cellule)[ _#-]*(?:\d+|(?<=[ _])[a-z]\b)")
_PAIR = re.compile(r"(?i)(?<![a-z])(?:pair|chromosome)(?![a-z])")
_TRACK = re.compile(r"(?i)(?<![a-z])(?:track|trajectory|kinetochore|kt|sister|left|right)(?![a-z])")


def names_a_cell(heading: str) -> bool:
    return bool(_CELL.search(heading))


def unfolded(table: Table, options: TrackOptions, notes: list[str]) -> Table:
    """The table with a column that names its blocks, if it has any."""
    table = _from_sections(table, options, notes)
    named = [*options.position_columns, *itertools.chain(*options.pairs), *options.poles]
    # Columns that the user picks by their number or full title are meant as they stand.
    if any(name.isdecimal() or names_a_cell(name) for name in named):
        return table
    if blocks := _by_titles(table) or _by_repeats(table):
        return _named(blocks, "side by side", options, notes)
    return table


def sheets_as_cells(sheets: dict[str, Table]) -> Table:
    first = next(iter(sheets.values()))
    blocks = [(name, _arranged(table, first, f"sheet '{name}'")) for name, table in sheets.items()]
    return _stacked(blocks, "cell")


def _by_titles(table: Table) -> list[Block]:
    """Columns such as "cell 1 left" and "cell 2 left"."""
    cells = [found[0] if (found := _CELL.search(title)) else "" for title in table.titles]
    titles = [_CELL.sub("", title).strip(" _-:") for title in table.titles]
    names = list(dict.fromkeys(filter(None, cells)))
    bare = attrs.evolve(table, titles=titles)
    blocks = [
        (name, bare.selecting([i for i, cell in enumerate(cells) if cell in ("", name)]))
        for name in names
    ]
    alike = len({tuple(map(name_key, block.titles)) for _, block in blocks}) == 1
    own_positions = any(c and is_position(name_key(t)) for c, t in zip(cells, titles, strict=True))
    return blocks if len(blocks) > 1 and alike and own_positions else []


def _by_repeats(table: Table) -> list[Block]:
    """Titles that recur in each block. A column that stands once, such as the time, is shared."""
    places = defaultdict(list)
    for column, title in enumerate(table.titles):
        if title:
            places[name_key(title)].append(column)
    counts = {len(columns) for key, columns in places.items() if is_position(key)}
    if len(counts) != 1 or (count := counts.pop()) == 1:
        return []
    own: list[list[int]] = [[] for _ in range(count)]
    shared = []
    for key, columns in places.items():
        if len(columns) % count == 0:
            for index, column in enumerate(columns):
                own[index * count // len(columns)].append(column)
        elif len(columns) == 1:
            shared += columns
        elif is_moment(key):
            return []
    above = [cells for line, cells in table.text_rows if line < table.header_line]
    edges = [0, *(max(columns) + 1 for columns in own)]
    headings = [
        next(filter(None, reversed(above[-1][start:stop])), "") if above else ""
        for start, stop in itertools.pairwise(edges)
    ]
    keys = [name_key(table.titles[column]) for column in own[0]]
    # A second x and y alone may be the same spots again, corrected for drift.
    if not any(is_moment(key) or "left" in key for key in keys) and not all(
        _CELL.search(text) or _PAIR.search(text) or _TRACK.search(text) for text in headings
    ):
        return []
    tables = [table.selecting(sorted(shared + columns)) for columns in own]
    return [
        (heading, _arranged(block, tables[0], f"the block at column {min(columns) + 1}"))
        for heading, block, columns in zip(headings, tables, own, strict=True)
    ]


def _from_sections(table: Table, options: TrackOptions, notes: list[str]) -> Table:
    """Runs of rows with text between them are blocks if their headings or their times say so."""
    lines = [line for line, _ in table.rows]
    between: dict[int, list[Row]] = defaultdict(list, {0: []})
    for row in table.text_rows:
        between[bisect.bisect(lines, row[0])].append(row)
    between.pop(len(lines), None)
    if len(between) == 1:
        return table
    starts = sorted(between)
    blocks = [
        _section(table, table.rows[start:stop], between[start], is_first=start == 0)
        for start, stop in itertools.pairwise([*starts, len(lines)])
    ]
    headings = {heading for heading, _ in blocks}
    are_named = len(headings) > 1 and any(
        all(map(kind.search, headings)) for kind in (_CELL, _PAIR, _TRACK)
    )
    whole = attrs.evolve(table, rows=[row for _, block in blocks for row in block.rows])
    if not has_layout(whole, options):
        are_blocks = are_named
    else:
        layout = find_layout(whole, options)
        are_cells = all(map(names_a_cell, headings)) and layout.cell is None
        identity = [layout.condition, layout.cell, layout.pair, layout.track, layout.moment]
        seen = Counter(key for _, block in blocks for key in set(block.identities(*identity)))
        # A page break may repeat a row, whereas another cell repeats most of the times.
        repeats = seen.total() - len(seen)
        shortest = min(len(block.rows) for _, block in blocks)
        overlap = 2 * repeats > shortest and repeats > len(blocks)
        are_blocks = (are_named and are_cells) or (overlap and layout.cell is None)
    if not are_blocks:
        return whole
    trailing = [line for line in table.skipped_lines if line > lines[-1]]
    return attrs.evolve(_named(blocks, "below one another", options, notes), skipped_lines=trailing)


def _section(table: Table, rows: list[Row], text_rows: list[Row], is_first: bool) -> Block:
    """A run of rows, read by its own header and units if it has them."""
    keys = set(map(name_key, table.titles)) - {""}
    section, texts, best = attrs.evolve(table, rows=rows), [], 1
    for _, cells in text_rows:
        cells = (cells + [""] * len(table.titles))[: max(len(cells), len(table.titles))]
        shared = len(keys & set(map(name_key, cells)))
        is_header = shared > 1 or 2 * sum(map(bool, cells)) > len(table.titles) + 1
        units = [unit_named(cell) if shared < 2 else split_title(cell)[1] for cell in cells]
        if shared > best and not is_first:
            titles = cells[: len(table.titles)]
            section, best = attrs.evolve(section, titles=titles, units=units[: len(titles)]), shared
        elif shared < 2 and any(units) and not is_first:
            stated = [new or old for new, old in zip(units, section.units, strict=False)]
            section = attrs.evolve(section, units=stated)
        elif not is_header and not any(units):
            texts.append(" ".join(filter(None, cells)).strip("#%: "))
    telling = [text for text in texts if _CELL.search(text) or _PAIR.search(text)]
    heading = (telling or texts or [""])[-1]
    return heading, _arranged(section, table, f"the block at line {rows[0][0]}")


def _arranged(block: Table, first: Table, where: str) -> Table:
    """A block with the order of columns and the units of the first."""
    keys, wanted = ([name_key(title) for title in one.titles] for one in (block, first))
    if keys != wanted:
        places = defaultdict(list)
        for column, key in enumerate(keys):
            places[key].append(column)
        order = [places[key].pop(0) if places[key] else None for key in wanted]
        for key, place in zip(wanted, order, strict=True):
            if place is None and (is_position(key) or is_moment(key)):
                raise InputError(
                    f"{where} has other columns ({listed(filter(None, block.titles))}) than the "
                    f"first ({listed(filter(None, first.titles))}). Give them the same titles."
                )
        block = block.selecting(order)
    for column, unit in enumerate(first.units):
        block = block.converted(column, unit, where)
    return attrs.evolve(block, titles=first.titles)


def _named(blocks: list[Block], how: str, options: TrackOptions, notes: list[str]) -> Table:
    first, headings = blocks[0][1], [heading for heading, _ in blocks]
    if not has_layout(first, options):
        role = "track"
    elif find_layout(first, options).pair is None and (
        all(_PAIR.search(heading) and not names_a_cell(heading) for heading in headings)
    ):
        role = "pair"
    else:
        role = "cell"
    if not all(headings):
        headings = [str(number) for number in range(1, len(blocks) + 1)]
    elif len(set(headings)) < len(headings):
        headings = [f"{heading} ({number})" for number, heading in enumerate(headings, start=1)]
    notes.append(f"Took the {len(blocks)} blocks {how} for {role}s: {listed(headings)}.")
    return _stacked(
        [(name, block) for name, (_, block) in zip(headings, blocks, strict=True)], role
    )


def _stacked(blocks: list[Block], role: str) -> Table:
    """One table, with the blocks' names in a column for this role."""
    first = blocks[0][1]
    rows = [(line, [*cells, name]) for name, block in blocks for line, cells in block.rows]
    marks = set().union(*(block.decimal_marks for _, block in blocks))
    table = attrs.evolve(
        first,
        titles=[*first.titles, role],
        units=[*first.units, None],
        rows=rows,
        decimal_marks=marks,
    )
    if (inner := first.find(f"{role}id", role)) is None:
        return table
    # Blocks within blocks: both names make up the one that counts.
    names = [
        cells[-1] if cells[inner] in cells[-1] else f"{cells[-1]} {cells[inner]}"
        for _, cells in rows
    ]
    return table.replacing(inner, names).selecting(range(len(first.titles)))
