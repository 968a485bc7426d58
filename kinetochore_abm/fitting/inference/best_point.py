"""The most probable point of a posterior, where drawing from it would take too long."""

import functools

import numpy as np
from scipy import optimize, special

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.fitting.inference.failures import FailingRegion
from kinetochore_abm.fitting.inference.likelihood import QUADRATIC_UP_TO, Likelihood

_STARTS = 300
_STEP = 0.02  # Wide enough for the emulator's single precision.
_TOLERANCE, _MOST_STEPS = 1e-4, 40


def best_point(likelihood: Likelihood, failing: FailingRegion | None) -> Floats:
    """By least squares from the best of some random points.

    It works in normal scores, where the flat prior is a Gaussian. So the point lies near the
    posterior's mean, and a parameter that does nothing stays in the middle of its range.
    """
    log_likelihood = functools.partial(failing.avoided, likelihood) if failing else likelihood

    def most_probable(scores: Floats) -> Floats:
        logs = log_likelihood(special.ndtr(scores)) - np.sum(scores**2, axis=1) / 2
        return np.asarray(scores[logs.argmax()])

    def errors(scores: Floats) -> Floats:
        deviations = likelihood.data - likelihood.predicted(special.ndtr(scores))
        return np.hstack([deviations @ likelihood.whitening, scores])

    def slopes(scores: Floats) -> Floats:
        steps = _STEP * np.eye(scores.size)
        above, below = np.split(errors(scores + np.vstack([steps, -steps])), 2)
        return np.asarray((above - below).T / (2 * _STEP))

    def errors_at(scores: Floats) -> Floats:
        return np.asarray(errors(scores[None])[0])

    start = most_probable(np.random.default_rng(0).standard_normal((_STARTS, likelihood.unknowns)))
    found = optimize.least_squares(
        errors_at,
        start,
        slopes,
        loss="huber",
        f_scale=QUADRATIC_UP_TO,
        ftol=_TOLERANCE,
        max_nfev=_MOST_STEPS,
    )
    # Least squares knows nothing of where runs fail, or lack a feature.
    return np.asarray(special.ndtr(most_probable(np.array([start, found.x]))))
