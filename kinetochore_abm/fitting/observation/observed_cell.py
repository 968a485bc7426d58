"""One cell's data, or several pooled, as a model is held to them."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.mitosis.whole_movie import WholeMovie
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.datasets import Dataset
from kinetochore_abm.fitting.observation.observation_model import ObservationModel
from kinetochore_abm.scenario import Scenario


class Filmed(NamedTuple):
    """A cell's tracks, and how many seconds its metaphase outlasts them if it shows an anaphase."""

    tracks: SisterTracks
    metaphase_left: float | None


@attrs.frozen(eq=False)
class ObservedCell:
    """`tracks` holds the `pairs` of each of the `movies`, one cell after another."""

    tracks: SisterTracks
    pairs: Sequence[int]
    movies: Sequence[WholeMovie]
    observation: ObservationModel

    @classmethod
    def of(cls, data: Dataset, scenario: Scenario, noise: float | None) -> Self:
        cells = filmed(data)
        pairs = [cell.tracks.pairs for cell in cells]
        longest = max(cells, key=lambda cell: cell.tracks.frames * cell.tracks.interval)
        observation = ObservationModel.of(
            data.tracks, scenario, noise, pairs, longest.metaphase_left
        )
        return cls(data.tracks, pairs, data.movies, observation)

    def of_pairs(self, pairs: NDArray[np.intp]) -> Self:
        """A part of a single cell. What the whole shows of its tracking holds for the part."""
        (movie,) = self.movies
        kept = tuple(movie.kept[pair] for pair in pairs)
        frames = self.observation.frames.of_pairs(pairs)
        return type(self)(
            attrs.evolve(self.tracks, position=self.tracks.position[pairs]),
            [len(pairs)],
            [attrs.evolve(movie, kept=kept, plate=movie.plate._of_pairs(pairs))],
            attrs.evolve(self.observation, frames=frames),
        )


def filmed(data: Dataset) -> list[Filmed]:
    cells = []
    for cell in data.cells:
        left = None
        if cell.movies and (anaphase := cell.movies[0].anaphase):
            left = anaphase.metaphase_end - cell.movies[0].zero - float(cell.tracks.time[-1])
        cells.append(Filmed(cell.tracks, left))
    return cells
