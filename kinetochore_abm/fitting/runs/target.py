"""What a fit must match: the features of each cell, and how to measure them in a run."""

import abc
import hashlib

import numpy as np

from kinetochore_abm.analysis.series import Floats, logarithm
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.fitting.observation.summary_table import Z_95, SummaryTable
from kinetochore_abm.scenario import Scenario

_ERROR_WITHOUT_INTERVAL = 0.1


class Target(abc.ABC):
    """The data of one cell or several. Pooled cells, and a summary table, count as one.

    Attributes
    ----------
    names, units
        Of the features.
    values
        The data's features, (cell, feature). A cell may lack some of `cell_names`, which are NaN.
    cell_names
        The features that are the plate's and anaphase's.
    variance
        What the data's own error adds to the variance of each `transformed` feature of a run.
    sizes
        For each cell, a number that the variance of a run's features goes inversely with.
    known
        How each cell was observed, as far as the cells differ: (cell, input), from 0 to 1.
    nuisances
        The number of unknowns of the observation, which are fitted too.
    ceiling
        The ceiling on the sisters' distance through which runs are observed, in words, if any.
    lag_factor
        What the features' lags are multiplied by for an irregular period, if anything.
    """

    names: tuple[str, ...]
    units: tuple[str, ...]
    values: Floats
    variance: Floats
    sizes: Floats
    known: Floats
    nuisances: int
    fingerprint: str
    cell_names: tuple[str, ...] = ()
    ceiling: str | None = None
    lag_factor: float | None = None
    notes: tuple[str, ...] = ()

    @abc.abstractmethod
    def measure(self, scenario: Scenario, seed: int, cell: int, nuisance: Floats) -> Floats:
        """The features of a run that is observed like this cell, NaN for those that it lacks."""

    @abc.abstractmethod
    def transformed(self, features: Floats) -> Floats:
        """Features (run, feature) in a form that is smoother, and scatters more like a Gaussian."""

    def with_own_error(self, features: Floats, seed: int) -> Floats:
        """Runs' features as they would be with the data's own error."""
        return features


class TableTarget(Target):
    """The rows of a summary table, each with its stated uncertainty as a relative error."""

    def __init__(self, table: SummaryTable) -> None:
        self._table = table
        self.names = tuple(table.values)
        self.units = tuple(value.unit for value in table.values.values())
        self.values = np.array([[x.value for x in table.values.values()]], dtype=float)
        self.variance = np.array([_relative_error(value) for value in table.values.values()]) ** 2
        self.sizes, self.known, self.nuisances = np.ones(1), np.zeros((1, 0)), 0
        self.fingerprint = hashlib.sha256(repr(table).encode()).hexdigest()

    def measure(self, scenario: Scenario, seed: int, cell: int, nuisance: Floats) -> Floats:
        statistics = self._table.measure(scenario, seed, quick=True)
        return np.array([x.value for x in statistics.values()], dtype=float)

    def transformed(self, features: Floats) -> Floats:
        return logarithm(features)

    def with_own_error(self, features: Floats, seed: int) -> Floats:
        errors = np.random.default_rng(seed).standard_normal(features.shape)
        return np.asarray(features * np.exp(errors * np.sqrt(self.variance)))


def _relative_error(estimate: Estimate) -> float:
    if not estimate.value or estimate.low is None or estimate.high is None:
        return _ERROR_WITHOUT_INTERVAL
    return (estimate.high - estimate.low) / (2 * Z_95 * estimate.value)
