"""The measured tracks that the page lays over the model's, or beside its cell."""

from typing import NamedTuple, Self

import attrs
import numpy as np

from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.analysis.series import Floats, mean_over
from kinetochore_abm.core.results.estimate import EstimateTable
from kinetochore_abm.datasets import Dataset
from kinetochore_abm.datasets.dataset import movie_with
from kinetochore_abm.datasets.statistics import analyze


class FilmedCell(NamedTuple):
    """All its pairs through any anaphase, with any y in µm, and the number of the chosen one."""

    tracks: SisterTracks
    height: Floats | None
    poles: Floats | None
    anaphase_onset: float | None
    pair: int


@attrs.frozen(eq=False)
class Measured:
    """The pairs, of which the page draws one or its cell, and the statistics of all of them."""

    dataset: Dataset
    statistics: EstimateTable

    @classmethod
    def of(cls, dataset: Dataset) -> Self:
        return cls(dataset, analyze(dataset))

    @property
    def tracks(self) -> SisterTracks:
        return self.dataset.tracks

    @property
    def fullest_pair(self) -> int:
        return int(np.isfinite(self.tracks.position).sum(axis=(1, 2)).argmax())

    @property
    def duration(self) -> float:
        return self.tracks.interval * (self.tracks.frames - 1)

    def cell_with(self, pair: int) -> FilmedCell:
        movie, pair = movie_with(self.dataset.movies, pair)
        plate, anaphase = movie.plate, movie.anaphase
        height = None
        if plate.lateral is not None:
            y = mean_over(plate.lateral[..., 0], axis=(1, 2)).ravel()
            height = y - np.nanmean(y)
        if anaphase is None:
            return FilmedCell(plate.tracks, height, plate.poles, None, pair)
        if height is not None:  # Anaphase also has the pairs that the plate has dropped.
            of_kept, height = height, np.full(anaphase.tracks.pairs, np.nan)
            height[list(movie.kept)] = of_kept
        return FilmedCell(anaphase.tracks, height, anaphase.poles, anaphase.onset, movie.kept[pair])
