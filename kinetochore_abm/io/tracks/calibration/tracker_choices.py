"""What the user chose in the tracker: which tracks are hidden, and which form a cluster."""

import itertools
from collections import Counter

import attrs

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.io.tracks.calibration.row_labels import named_by
from kinetochore_abm.io.tracks.formats.layouts import MTRACKJ, NAMING_ROLES, Reading
from kinetochore_abm.io.tracks.formats.table import label
from kinetochore_abm.io.tracks.wording import counted, listed, option


def without_hidden_tracks(reading: Reading, notes: list[str]) -> Reading:
    """Less the tracks that are hidden in TrackMate or MTrackJ, unless the options ask for them."""
    table, layout, options = reading
    column = table.find("trackvisible", "trackvisibility")
    if column is None or layout.track is None:
        return reading
    if any(table.column(title, "where") == column for title in options.where):
        return reading
    wanted = set(map(label, itertools.chain(*options.pairs, *options.join, options.poles)))
    tracks = table.labels(layout.track)
    # Spots of no track are dropped later, with a note of their own.
    keep = [
        visible.lower() not in ("0", "false") or not track or track in wanted
        for visible, track in zip(table.labels(column), tracks, strict=True)
    ]
    if all(keep):
        return reading
    if not any(itertools.compress(tracks, keep)):
        raise InputError(
            "every track is hidden. Show them in the tracker and save again, or name each pair "
            f"with {option('pairs', ['A,B'])}."
        )
    rows = table.identities(layout.condition, layout.cell, layout.pair, layout.track)
    hidden = dict.fromkeys(row for row, kept in zip(rows, keep, strict=True) if not kept)
    names = listed(" ".join(filter(None, row)) for row in hidden)
    notes.append(f"Dropped {counted(len(hidden), 'track')} that the tracker hides: {names}.")
    return Reading(table.keeping(keep), layout, options)


def with_clusters_apart(reading: Reading, notes: list[str]) -> Reading:
    """MTrackJ numbers each cluster's tracks from 1. Clusters of two tracks each are pairs."""
    table, layout, options = reading
    cluster = table.find("cid", "cluster")
    if layout.name != MTRACKJ or cluster is None or layout.track is None:
        return reading
    if any(cluster in layout.naming(role) for role in NAMING_ROLES):
        return reading
    rows = table.identities(layout.condition, layout.cell, layout.pair, cluster, layout.track)
    tracks = {row for row in rows if row[-1]}
    if len({row[-2] for row in tracks}) < 2:
        return reading
    numbers_recur = len({(*row[:-2], row[-1]) for row in tracks}) < len(tracks)
    if options.pairs:
        are_pairs = numbers_recur and label(options.pairs[0][0]) in {row[-1] for row in tracks}
    else:
        sizes = Counter(row[:-1] for row in tracks)
        are_pairs = not options.auto_pairs and set(sizes.values()) == {2}
    if are_pairs and layout.pair is None:
        notes.append(f"Sisters: paired within each cluster, which {table.title(cluster)} names.")
        options = attrs.evolve(options, pair_column=table.titles[cluster])
        return Reading(table, attrs.evolve(layout, pair=cluster), options)
    return named_by(reading, "track", (cluster, layout.track)) if numbers_recur else reading
