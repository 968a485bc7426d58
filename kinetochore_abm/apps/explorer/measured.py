"""The measured tracks that the page lays over the model's."""

from typing import Self

import attrs
import numpy as np

from kinetochore_abm.analysis import SisterTracks
from kinetochore_abm.core.results.estimate import EstimateTable
from kinetochore_abm.datasets import Dataset
from kinetochore_abm.datasets.statistics import analyze


@attrs.frozen(eq=False)
class Measured:
    """The pairs, of which the page draws one, and the statistics of all of them."""

    title: str
    tracks: SisterTracks
    statistics: EstimateTable

    @classmethod
    def of(cls, dataset: Dataset) -> Self:
        return cls(dataset.title, dataset.tracks, analyze(dataset))

    @property
    def fullest_pair(self) -> int:
        return int(np.isfinite(self.tracks.position).sum(axis=(1, 2)).argmax())

    @property
    def duration(self) -> float:
        return self.tracks.interval * (self.tracks.frames - 1)
