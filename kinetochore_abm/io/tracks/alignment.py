"""Times that count from a cell's anaphase onset."""

import math

from kinetochore_abm.analysis.mitosis.anaphase import Anaphase
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.io.tracks.wording import option


def aligned_window(
    anaphase: Anaphase | None,
    time: Floats,
    start: float | None,
    end: float | None,
    notes: list[str],
) -> tuple[float, float | None, float | None]:
    """The onset, and `start` and `end` on the clock of the movie's `time`, all in s."""
    if anaphase is None:
        raise InputError(f"no anaphase was seen, so {option('align')} has nothing to count from.")
    onset = anaphase.onset
    first, last = time[0] - onset, time[-1] - onset
    span = f"runs from {first:.0f} s to {last:.0f} s of its anaphase onset"
    low = -math.inf if start is None else start
    high = math.inf if end is None else end
    if low > last or high < first or low > high:
        raise InputError(f"the record {span}, and has no frame in the chosen times.")
    notes.append(f"Aligned on anaphase: the chosen times count from {onset:.0f} s.")
    frame = time[1] - time[0]
    begins_late = start is not None and start < first - frame
    ends_early = end is not None and end > last + frame
    if begins_late or ends_early:
        doubt = f"it {span}, which covers only a part of the chosen times."
        notes.append(Note(doubt, "warning", flag="partial_window"))
    return onset, None if start is None else onset + start, None if end is None else onset + end
