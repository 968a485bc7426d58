"""Drawing from a posterior on the unit cube, by sequential Monte Carlo.

A population starts from the prior, and the likelihood is turned up in stages. So each mode keeps
its share of the population, where a single chain would stay in the first mode that it met.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, special

from kinetochore_abm.analysis.series import Floats

LogLikelihood = Callable[[Floats], Floats]

# Each stage keeps this share of the population's effective size.
_KEPT_SHARE = 0.6
_STEPS_PER_STAGE = 10
_ACCEPTANCE = 0.3
_TAIL_FREEDOM = 8


def sample(
    log_likelihood: LogLikelihood,
    size: int,
    count: int,
    seed: int,
    power: float = 1.0,
    draws_each: int = 1,
) -> Floats:
    """Draws (draw, dimension) from a uniform prior times the likelihood^`power`.

    Each of a population of `count` points gives `draws_each`, some steps apart. A point's draws
    follow each other, and its copies' come next, so that the autocorrelation shows how alike they
    are. An effective sample size rests on that.
    """
    random = np.random.default_rng(seed)
    # In normal scores the prior is a Gaussian, and has no edges to step over.
    scores = random.standard_normal((count, size))
    logs, reached, stride = log_likelihood(special.ndtr(scores)), 0.0, 0.7
    arrived: list[Floats] = []
    # The first steps after the last resampling only part its copies.
    while len(arrived) < 2 * draws_each - 1:
        if reached < power:
            rise = _next_rise(logs, power - reached)
            kept = _resampled(special.softmax(rise * logs), random)
            scores, logs = scores[kept], logs[kept]
            reached = power if rise == power - reached else reached + rise
        scores, logs, accepted = _moved(log_likelihood, reached, scores, logs, stride, random)
        stride = min(stride * math.exp(2 * (accepted - _ACCEPTANCE)), 1.0)
        if reached == power:
            arrived.append(scores)
    return np.asarray(special.ndtr(np.stack(arrived[-draws_each:], axis=1).reshape(-1, size)))


def _next_rise(logs: Floats, most: float) -> float:
    def excess(log_rise: float) -> float:
        weights = special.softmax(math.exp(log_rise) * logs)
        return float(1 / np.sum(weights**2) / len(logs) - _KEPT_SHARE)

    if excess(math.log(most)) >= 0:
        return most
    return math.exp(optimize.brentq(excess, -100, math.log(most), xtol=1e-3))


def _resampled(weights: Floats, random: np.random.Generator) -> NDArray[np.intp]:
    """Indices by systematic resampling, which adds the least noise."""
    marks = (random.random() + np.arange(len(weights))) / len(weights)
    return np.minimum(np.searchsorted(np.cumsum(weights), marks), len(weights) - 1)


def _moved(
    log_likelihood: LogLikelihood,
    power: float,
    scores: Floats,
    logs: Floats,
    stride: float,
    random: np.random.Generator,
) -> tuple[Floats, Floats, float]:
    """The population after some Metropolis steps, its log-likelihoods, and the share accepted."""
    propose, accepted = _CrankNicolson(scores, stride), 0.0
    for _ in range(_STEPS_PER_STAGE):
        proposed, hastings = propose(scores, random)
        new_logs = log_likelihood(special.ndtr(proposed))
        prior = 0.5 * np.sum(scores**2 - proposed**2, axis=1)
        moves = np.log(random.random(len(scores))) < prior + power * (new_logs - logs) + hastings
        scores, logs = np.where(moves[:, None], proposed, scores), np.where(moves, new_logs, logs)
        accepted += float(moves.mean()) / _STEPS_PER_STAGE
    return scores, logs, accepted


class _CrankNicolson:
    """Steps that leave a Student distribution like the population's as it is.

    In twenty dimensions they go several times as far as a random walk's (Grumitt et al. 2024,
    Inverse Problems 40:125023). Each half of the population takes its shape from the other: a
    point that shaped its own steps would be drawn towards the middle.
    """

    def __init__(self, scores: Floats, stride: float) -> None:
        self._stride = stride
        self._shapes = []
        for other in reversed(np.array_split(scores, 2)):
            covariance = np.atleast_2d(np.cov(other.T))
            covariance += np.diag(1e-3 * np.diag(covariance) + 1e-14)
            self._shapes.append((other.mean(axis=0), linalg.cholesky(covariance)))

    def __call__(self, scores: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
        """The proposed points, and the logarithms of their Hastings factors."""
        proposed, factors = [], []
        freedom = _TAIL_FREEDOM + scores.shape[1]
        for half, (centre, root) in zip(np.array_split(scores, 2), self._shapes, strict=True):
            old = linalg.solve_triangular(root, (half - centre).T, trans="T").T
            reach = _TAIL_FREEDOM + np.sum(old**2, axis=1)
            width = np.sqrt(reach / random.chisquare(freedom, len(old)))[:, None]
            kick = width * random.standard_normal(old.shape)
            new = math.sqrt(1 - self._stride**2) * old + self._stride * kick
            proposed.append(centre + new @ root)
            factors.append(freedom / 2 * np.log((_TAIL_FREEDOM + np.sum(new**2, axis=1)) / reach))
        return np.concatenate(proposed), np.concatenate(factors)
