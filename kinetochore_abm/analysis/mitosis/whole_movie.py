"""All that one cell shows beyond its pairs' oscillations, whether filmed or simulated."""

import functools
from typing import NamedTuple

import attrs

from kinetochore_abm.analysis.mitosis.anaphase import Anaphase
from kinetochore_abm.analysis.mitosis.anaphase_statistics import anaphase_statistics
from kinetochore_abm.analysis.mitosis.plate import Plate
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.results.estimate import Estimate


class PairName(NamedTuple):
    """What the file calls a pair, and the tracks that begin as its left and its right sister."""

    pair: str
    left: str = ""
    right: str = ""


@attrs.frozen(eq=False, slots=False)
class WholeMovie:
    """One cell's plate and anaphase, as `Cell.movie` has them.

    Attributes
    ----------
    names : tuple of PairName
        Every pair of the movie, with its `pair`, `left` and `right` names.
    kept : tuple of int
        Which of those the plate has.
    plate : Plate
        The pairs and frames that were analysed, with their places and any poles.
    anaphase : Anaphase or None
        Of every pair, whatever frames were analysed. Its times are the movie's own.
    zero : float
        The movie's own time in s from which the plate's times count.
    """

    names: tuple[PairName, ...]
    kept: tuple[int, ...]
    plate: Plate
    anaphase: Anaphase | None
    zero: float = 0.0

    @functools.cached_property
    def statistics(self) -> dict[str, Estimate]:
        """The statistics of the plate, of anaphase and of any poles."""
        found = self.plate.statistics() | anaphase_statistics(self.anaphase)
        return {name: found[name] for name in STATISTICS if name in found}
