"""From a movie of single tracks to one of sister pairs, saying how sure each pair is."""

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.calibration.movies import Movie
from kinetochore_abm.io.tracks.cleaning.poles import are_poles, outermost, poles_note
from kinetochore_abm.io.tracks.cleaning.sister_search import FEWEST_FRAMES, Couple, find_sisters
from kinetochore_abm.io.tracks.wording import counted, listed, option

# A pair with a lower confidence gets a warning.
_SURE = 0.9


def paired(movie: Movie, even: Movie) -> tuple[Movie, dict[str, float]]:
    """The movie of the sisters that are found, and the confidence in each pair by its name.

    They are looked for in `even`, which is the movie on evenly spaced frames.
    """
    names, notes = movie.pair_names, movie.notes
    if movie.points.shape[2] == 2:
        notes.append("Sisters: as the columns pair them, so none were looked for.")
        return movie, {}
    singles, poles = even.points[:, :, 0], None
    if movie.poles is None:
        found, poles = sisters_and_poles(singles, even.interval)
    else:
        found = dict(sorted(find_sisters(singles, even.interval).items()))
    if not found:
        raise InputError(
            f"found no sisters among {counted(len(names), 'track')}: no two stay about a "
            f"micrometre apart and move together for {FEWEST_FRAMES} frames or more. Check the "
            f"units, or name each pair with {option('pairs', ['A,B'])}."
        )
    if poles:
        notes.append(poles_note(f"tracks {names[poles[0]]} and {names[poles[1]]}"))
        movie = attrs.evolve(movie, poles=movie.points[list(poles), :, 0].swapaxes(0, 1))
    confidence = {f"{names[a]},{names[b]}": sure for (a, b), sure in found.items()}
    described = {name: f"{name} ({min(sure, 0.99):.2f})" for name, sure in confidence.items()}
    text = f"Sisters: found {counted(len(found), 'pair')}, with these confidences from 0 to 1"
    notes.append(Note(f"{text}: {'; '.join(described.values())}.", flag="auto_paired"))
    if unsure := [described[name] for name, sure in confidence.items() if sure < _SURE]:
        doubt = f"these pairs may not be sisters: {'; '.join(unsure)}."
        notes.append(Note(doubt, "warning", flag="unsure_pair"))
    used = {track for couple in (*found, poles or ()) for track in couple}
    if single := [name for index, name in enumerate(names) if index not in used]:
        text = f"{len(single)} of {len(names)} tracks have no sister, and are dropped: "
        if len(single) > len(used):
            notes.append(Note(f"{text}{listed(single)}.", "warning", flag="most_tracks_unpaired"))
        else:
            notes.append(f"{text}{listed(single)}.")
    points = movie.points[np.array(list(found)), :, 0].swapaxes(1, 2)
    tracks = {f"{names[a]},{names[b]}": (names[a], names[b]) for a, b in found}
    movie = attrs.evolve(movie, pair_names=list(tracks), track_names=tracks, points=points)
    return movie, confidence


def sisters_and_poles(tracks: Floats, interval: float) -> tuple[dict[Couple, float], Couple | None]:
    """The sisters among (track, frame, coordinate) in µm with their confidence, and any poles."""
    found = find_sisters(tracks, interval)
    ends = outermost(tracks)
    # A pole may pass for the sister of the other pole, or of the nearest kinetochore.
    inner = tracks.copy()
    inner[list(ends)] = np.nan
    between = find_sisters(inner, interval)
    # A track that is left single was the true sister of an outermost one.
    partners = {track for couple in found if set(couple) & set(ends) for track in couple}
    if between and partners <= set(ends).union(*between):
        pairs = tracks[np.array(list(between))].swapaxes(1, 2)
        if are_poles(tracks[list(ends)].swapaxes(0, 1), pairs):
            return dict(sorted(between.items())), ends
    return dict(sorted(found.items())), None
