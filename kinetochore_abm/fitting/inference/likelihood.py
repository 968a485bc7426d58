"""How well any parameters explain one set of data, by an emulator and the scatter about it."""

from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import special

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.fitting.inference.emulator import Emulator, shrunk_covariance

# Learning takes the cube of the number of runs. Beyond so many, the first and the latest are used.
_FIRST_RUNS, _LATEST_RUNS = 2000, 3000
_FEWEST_RUNS, _FEWEST_PER_INPUT = 10, 3
# The scatter differs between regimes, so it is taken from the runs that are most like the data.
_NEIGHBOURS, _NEIGHBOUR_SHARE, _NEIGHBOURS_PER_FEATURE = 400, 0.3, 4
# The scatter is estimated, and includes an error of the emulator that is not random. Without this
# factor on it, 90 % intervals hold the truth in 86 % of simulated cells.
_WIDENING = 1.2
# Beyond this many errors a feature counts only linearly, so that a hopeless one cannot rule.
QUADRATIC_UP_TO = 2.5
# Student's degrees of freedom, by which the posterior widens if all the features are far off.
_FREEDOM = 20
# Where fewer runs than this share give every feature, the emulator's answer is a guess.
_RARE, _PENALTY = 0.25, 1000.0
_NEGLIGIBLE_SHARE = 0.005


@attrs.frozen(eq=False)
class LearnedTable:
    """A table of runs as an emulator, with the chance that a run gives every feature at all.

    `used` tells the features that enough runs have. `scatter` holds the emulator's residuals, as
    they would be for data of size 1.
    """

    emulator: Emulator
    used: NDArray[np.bool_]
    scatter: Floats
    chance: Emulator | None

    @classmethod
    def of(cls, inputs: Floats, features: Floats, sizes: Floats) -> Self | None:
        """None if too few runs have any feature. A run's variance goes as one over its size."""
        index = np.arange(len(inputs))
        kept = (index < _FIRST_RUNS) | (index >= len(inputs) - _LATEST_RUNS)
        inputs, features, sizes = inputs[kept], features[kept], sizes[kept]
        present = np.asarray(np.isfinite(features))
        used = np.ones(features.shape[1], dtype=bool)
        fewest = max(_FEWEST_RUNS, _FEWEST_PER_INPUT * inputs.shape[1])
        for rarest in np.argsort(present.sum(axis=0), kind="stable"):
            if (valid := present[:, used].all(axis=1)).sum() >= fewest:
                break
            used[rarest] = False
        else:
            return None
        emulator = Emulator.learned(inputs[valid], features[valid][:, used])
        whole = np.asarray(present[:, present.any(axis=0)].all(axis=1))
        chance = None
        if whole.any() and 1 - whole.mean() > _NEGLIGIBLE_SHARE:
            chance = Emulator.learned(inputs, whole[:, None].astype(float))
        return cls(emulator, used, emulator.residuals * np.sqrt(sizes[valid])[:, None], chance)

    def likelihood(
        self, data: Floats, variance: Floats, size: float, known: Floats
    ) -> "Likelihood":
        """For features with this `variance` of their own, observed with the `known` last inputs.

        Those that the data lack are NaN, and are left out.
        """
        used = self.used & ~np.isnan(data)
        columns = used[self.used]
        data, predicted = data[used], self.emulator.predicted[:, columns]
        apart = np.sum(((predicted - data) / np.maximum(predicted.std(axis=0), 1e-9)) ** 2, axis=1)
        count = max(_NEIGHBOUR_SHARE * len(apart), _NEIGHBOURS_PER_FEATURE * data.size)
        nearest = np.argsort(apart, kind="stable")[: min(round(count), _NEIGHBOURS)]
        covariance = shrunk_covariance(_WIDENING * self.scatter[nearest][:, columns]) / size
        return Likelihood(self, used, data, whitening(covariance + np.diag(variance[used])), known)


def whitening(covariance: Floats) -> Floats:
    """Of all whitenings, this symmetric one stays closest to the features themselves."""
    errors = np.sqrt(np.diag(covariance))
    strengths, axes = np.linalg.eigh(covariance / np.outer(errors, errors))
    return np.asarray((axes / np.sqrt(strengths)) @ axes.T / errors[:, None])


@attrs.frozen(eq=False)
class Likelihood:
    """Call it with the unknown inputs (point, input) to get each point's log-likelihood.

    `data` holds the features that are `used`.
    """

    table: LearnedTable
    used: NDArray[np.bool_]
    data: Floats
    whitening: Floats
    known: Floats

    @property
    def unknowns(self) -> int:
        return len(self.table.emulator.metric) - self.known.size

    def predicted(self, points: Floats) -> Floats:
        return self.table.emulator(self._inputs(points))[:, self.used[self.table.used]]

    def distance(self, deviations: Floats) -> Floats:
        """A chi-square, softened, of these deviations (point, feature) from a prediction."""
        errors = deviations @ self.whitening
        return np.asarray(2 * special.huber(QUADRATIC_UP_TO, errors).sum(axis=1))

    def __call__(self, points: Floats) -> Floats:
        distance = self.distance(self.data - self.predicted(points))
        logs = -(_FREEDOM + self.data.size) / 2 * np.log1p(distance / _FREEDOM)
        if (emulator := self.table.chance) is not None:
            best = np.clip(emulator.predicted.max(), 1e-3, 1)
            chance = np.minimum(emulator(self._inputs(points))[:, 0] / best, 1)
            logs += np.log(np.maximum(chance, _RARE)) - _PENALTY * np.maximum(_RARE - chance, 0)
        return np.asarray(logs)

    def _inputs(self, points: Floats) -> Floats:
        return np.hstack([points, np.tile(self.known, (len(points), 1))])
