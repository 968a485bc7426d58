"""The emulator: a table of noisy runs, smoothed so that it answers for any parameters at once.

It is kernel ridge regression, which is a Gaussian process's mean. Features depend mostly on a few
combinations of the parameters, so distances are measured in the metric of the fitted gradients
(Radhakrishnan et al. 2024, Science 383:1461). What it would predict for each run if that run were
left out is known in closed form. Those residuals hold both a run's noise and the emulator's error,
which makes them the error to allow for in the data.
"""

from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.spatial import distance
from sklearn.covariance import ledoit_wolf

from kinetochore_abm.analysis.series import Floats

# The metric is learned from this many runs, and its gradients are taken at so many of them.
_METRIC_RUNS, _GRADIENT_RUNS = 1500, 300
_METRIC_ROUNDS, _METRIC_RIDGE = 3, 1e-2
_RIDGES = 10.0 ** np.arange(-8, 1.1, 0.5)
# Single precision is twice as fast, and enough where no ridge is smaller than this.
_SINGLE_PRECISION_RIDGE = 1e-4
_BLOCK = 32  # Points at a time, so that their kernel stays in the cache.


@attrs.frozen(eq=False)
class Emulator:
    """Call it with inputs (point, input) to get the features (point, feature) that runs average.

    `predicted` and `residuals` are for the table's own runs at `inputs`, each left out in turn.
    """

    inputs: Floats
    metric: Floats
    centres: NDArray[Any]
    weights: NDArray[Any]
    mixing: Floats
    mean: Floats
    predicted: Floats
    residuals: Floats
    ridges: Floats

    @classmethod
    def learned(cls, inputs: Floats, features: Floats) -> Self:
        """`inputs` (run, input) lie between 0 and 1, and `features` (run, feature) are finite."""
        mean, scale = features.mean(axis=0), _nonzero(features.std(axis=0))
        values = (features - mean) / scale
        # An even share of the table, whose later runs lie nearer to the data.
        some = np.linspace(0, len(inputs) - 1, min(len(inputs), _METRIC_RUNS)).astype(int)
        metric = _gradient_metric(inputs[some] - 0.5, values[some])
        centres = (inputs - 0.5) @ metric
        spectrum, modes = _kernel_modes(centres)
        smoothers = 1 / (spectrum[:, None] + _RIDGES)
        leverages = modes**2 @ smoothers

        def smoothed(values: Floats) -> tuple[Floats, Floats, Floats]:
            """Weights and residuals, with the ridge that predicts each column best."""
            projected = modes.T @ values
            weights = np.stack([modes @ (projected * x[:, None]) for x in smoothers.T])
            residuals = weights / leverages.T[:, :, None]
            best, columns = np.mean(residuals**2, axis=1).argmin(axis=0), range(values.shape[1])
            return weights[best, :, columns].T, residuals[best, :, columns].T, _RIDGES[best]

        # Some combinations of features are nearly all signal, and others nearly all noise.
        unmixing = _signal_axes(values, smoothed(values)[1])
        weights, residuals, ridges = smoothed(values @ unmixing)
        mixing = np.linalg.inv(unmixing) * scale
        kind = np.float32 if ridges.min() >= _SINGLE_PRECISION_RIDGE else np.float64
        residuals = residuals @ mixing
        arrays = (centres.astype(kind), np.ascontiguousarray(weights, kind))
        return cls(inputs, metric, *arrays, mixing, mean, features - residuals, residuals, ridges)

    def __call__(self, inputs: Floats) -> Floats:
        points = ((inputs - 0.5) @ self.metric).astype(self.centres.dtype)
        norms, across = np.sum(self.centres**2, axis=1), -2 * self.centres.T
        values = []
        for block in np.split(points, range(_BLOCK, len(points), _BLOCK)):
            squares = block @ across
            squares += norms
            squares += np.sum(block**2, axis=1)[:, None]
            apart = np.sqrt(np.abs(squares, out=squares), out=squares)
            values.append(_matern(apart) @ self.weights)
        return np.asarray(np.concatenate(values) @ self.mixing + self.mean)

    def twins(self, count: int, seed: int) -> list[tuple[Self, Self]]:
        """Pairs of emulators, with a draw of its own error added and taken away.

        A draw is what it makes of its residuals with random signs: the wild bootstrap (Wu 1986,
        Annals of Statistics 14:1261). The whole errors of two twins are uncorrelated.
        """
        spectrum, modes = _kernel_modes(self.centres)
        noise = self.residuals @ np.linalg.inv(self.mixing)
        twins = []
        for signs in np.random.default_rng(seed).choice([-1, 1], (count, len(noise), 1)):
            error = modes @ (modes.T @ (signs * noise) / (spectrum[:, None] + self.ridges))
            error = error.astype(self.weights.dtype)
            above, below = (attrs.evolve(self, weights=self.weights + x) for x in (error, -error))
            twins.append((above, below))
        return twins

    def errors(self, inputs: Floats, count: int, seed: int) -> list[Floats]:
        """Draws of its whole error at these inputs, each (point, feature).

        A draw is half the difference between two emulators, each learned anew from a random half of
        the table. Twins keep the metric and the ridges, so they miss the chance in those choices,
        and show only two thirds of the error.
        """
        random, features = np.random.default_rng(seed), self.predicted + self.residuals
        errors = []
        for _ in range(count):
            halves = np.array_split(random.permutation(len(features)), 2)
            one, other = (self.learned(self.inputs[x], features[x]) for x in map(np.sort, halves))
            errors.append((one(inputs) - other(inputs)) / 2)
        return errors


def shrunk_covariance(residuals: Floats) -> Floats:
    """Ledoit and Wolf's, which can be inverted even from few runs or from duplicated features."""
    scale = _nonzero(np.sqrt(np.mean(residuals**2, axis=0)))
    correlation = ledoit_wolf(residuals / scale, assume_centered=True)[0]
    return np.asarray((correlation + 1e-6 * np.eye(scale.size)) * np.outer(scale, scale))


def _nonzero(scale: Floats) -> Floats:
    return np.maximum(scale, 1e-9)


def _matern(apart: NDArray[Any]) -> NDArray[Any]:
    """The kernel of order 5/2, (1 + r + r²/3) exp(-r), in place: most of a posterior's cost."""
    kernel: NDArray[Any] = apart / 3
    kernel += 1
    kernel *= apart
    kernel += 1
    kernel *= np.exp(np.negative(apart, out=apart), out=apart)
    return kernel


def _kernel_modes(centres: Floats) -> tuple[Floats, Floats]:
    spectrum, modes = linalg.eigh(_matern(distance.cdist(centres, centres)), driver="evd")
    return np.maximum(spectrum, 0), modes


def _gradient_metric(inputs: Floats, values: Floats) -> Floats:
    """A matrix that stretches the inputs along the directions in which the values change."""

    def normalized(metric: Floats) -> Floats:
        return np.asarray(metric / _nonzero(np.sqrt(np.sum(np.var(inputs @ metric, axis=0)))))

    metric = normalized(np.eye(inputs.shape[1]))
    some = slice(None, None, max(len(inputs) // _GRADIENT_RUNS, 1))
    for _ in range(_METRIC_ROUNDS):
        points = inputs @ metric
        apart = distance.cdist(points, points)
        slope = ((1 + apart) * np.exp(-apart))[some]
        kernel = _matern(apart) + _METRIC_RIDGE * np.eye(len(points))
        weights = linalg.solve(kernel, values, assume_a="pos")
        gradients = np.stack([(slope * (x[some, None] - x)) @ weights for x in points.T])
        gradients = metric @ gradients.reshape(len(metric), -1)
        strengths, directions = np.linalg.eigh(gradients @ gradients.T)
        if strengths.max() > 0:
            metric = normalized(directions * np.sqrt(np.maximum(strengths, 0)))
    return metric


def _signal_axes(values: Floats, residuals: Floats) -> Floats:
    """Combinations of features that are uncorrelated both in the table and in its residuals."""
    return np.asarray(linalg.eigh(values.T @ values / len(values), shrunk_covariance(residuals))[1])
