"""The part of the unit cube in which runs fail, which a posterior must keep out of.

A law that has no value beyond some level fails abruptly, and the emulator would smooth that edge.
Extremely randomised trees (Geurts et al. 2006, Machine Learning 63:3) do not. Between a run that
failed and one that did not, each tree puts the edge at random, so nearly all of the gap has votes.
"""

from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_predict

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.fitting.inference.sampling import LogLikelihood

_TREES = 50
_VOTES_PER_PARAMETER, _ENOUGH_VOTES = 0.01, 0.05
_ABOVE_USUAL, _MOST_VOTES = 4, 0.8
_PENALTY = 1000.0  # Finite, so that the sampler can turn it up in stages.


@attrs.frozen(eq=False)
class FailingRegion:
    """All beyond the `span` of the good runs, and where over `limit` of the trees expect failure.

    The limit is 1 % for each parameter, up to 5 %, which errs on the side of the runs that worked.
    But runs may also fail by chance, anywhere, and that rules nothing out. So it rises to four
    times the median vote on a good run that was left out, up to 80 %.

    Trees cut only across their `axes`. Those are the parameters, and the combination of them that
    best tells failures apart, as when one value must stay below another.
    """

    axes: Floats
    span: tuple[Floats, Floats]
    trees: ExtraTreesRegressor
    limit: float

    @classmethod
    def learned(cls, points: Floats, failed: NDArray[np.bool_]) -> Self:
        """From the runs' `points` (run, parameter), and whether each one `failed`."""
        across = LogisticRegression(C=1e4, max_iter=1000).fit(points, failed).coef_
        axes = np.vstack([np.eye(points.shape[1]), across]).T
        places = points @ axes
        span = places[~failed].min(axis=0), places[~failed].max(axis=0)
        trees = ExtraTreesRegressor(_TREES, random_state=0)
        votes = cross_val_predict(trees, places, failed.astype(float))
        fewest = min(_VOTES_PER_PARAMETER * points.shape[1], _ENOUGH_VOTES)
        limit = np.clip(_ABOVE_USUAL * np.median(votes[~failed]), fewest, _MOST_VOTES)
        return cls(axes, span, trees.fit(places, failed), float(limit))

    def avoided(self, log_likelihood: LogLikelihood, points: Floats) -> Floats:
        """The log-likelihood of points that begin with the parameters, hopeless in this region."""
        places = points[:, : len(self.axes)] @ self.axes
        beyond = ((places < self.span[0]) | (places > self.span[1])).any(axis=1)
        fails = beyond | (self.trees.predict(places) > self.limit)
        return np.asarray(log_likelihood(points) - _PENALTY * fails)
