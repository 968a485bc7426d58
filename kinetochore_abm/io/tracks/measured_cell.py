"""One cell of a track file: what was kept of it, and why."""

import attrs

from kinetochore_abm.analysis.mitosis.whole_movie import WholeMovie
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.results.notes import Note


@attrs.frozen
class MeasuredCell:
    """One cell of a track file, as `MeasuredTracks.cells` lists them.

    Attributes
    ----------
    name : str
        What the file calls the cell; empty if it does not name it.
    condition : str or None
        The cell's condition, if the file has a column of them.
    tracks : SisterTracks
        The pairs and frames that were kept, in µm along the spindle axis.
    uncut : SisterTracks
        Every pair over the whole movie, before anaphase was cut and pairs were dropped.
    end : float or None
        The time in s of the last frame that was kept, if the movie goes on after it.
    notes : tuple of Note
        Sentences on how the file was read and what was left out of this cell.
    movie : WholeMovie
        Its pairs' names, its plate and its anaphase.
    pair_confidence : dict of str to float
        If the sisters were found among unpaired tracks: how sure each pair is, from 0.5 to 1, in
        the order of `tracks`. A key names the pair's two tracks, as in "3,7". Otherwise empty.
    """

    name: str
    condition: str | None
    tracks: SisterTracks
    uncut: SisterTracks
    end: float | None
    notes: tuple[Note, ...]
    movie: WholeMovie
    pair_confidence: dict[str, float] = attrs.field(factory=dict, hash=False)

    @property
    def flags(self) -> tuple[str, ...]:
        """The fixed words, such as "anaphase" or "swap", that the cell's notes carry."""
        return tuple(dict.fromkeys(note.flag for note in self.notes if note.flag))
