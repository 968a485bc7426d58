"""The stationary state of one microtubule as a function of the kinetochore's velocity."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.fpe.laws import (
    Array,
    AssumptionError,
    Mask,
    Rows,
    TipLaws,
)
from kinetochore_abm.fpe.stationary.distribution import (
    Stationary,
    carried,
    from_solution,
)
from kinetochore_abm.fpe.stationary.law_values import SHRINKAGE, natural_length
from kinetochore_abm.fpe.stationary.polynomials import LawTable
from kinetochore_abm.fpe.stationary.quadrature import solve
from kinetochore_abm.fpe.stationary.support import Support

# Most velocities need only the first table. The others are made when linkers reach past it.
_OCTAVES = (6, 10, 16, 24)
_AVERAGE_TOLERANCE = 2e-5
_DENSITY_TOLERANCE = 1e-9
_BATCH = 1024


@dataclass(frozen=True)
class Averages:
    """Stationary averages at each velocity, which are NaN where there is no stationary state.

    Attributes
    ----------
    extension, tension, growing_share : ndarray
        In µm, in pN, and as a share of the tips.
    fault : str or None
        A broken assumption that causes some NaN. Without one, tips drift off without bound.
    """

    extension: Array
    tension: Array
    growing_share: Array
    fault: str | None


class MasterCurve:
    """The stationary solution of the two Fokker-Planck equations, at any constant velocity.

    It does not depend on the number of microtubules (Schwietert and Kierfeld, section 3).

    Parameters
    ----------
    laws : TipLaws
        The laws of an attached tip.

    Examples
    --------
    >>> curve = kabm.master_curve("minimal")
    >>> round(1000 * float(curve.mean_extension(-0.02)), 1)
    -22.1
    """

    def __init__(self, laws: TipLaws) -> None:
        self.laws = laws
        self._tables = [LawTable(laws, natural_length(laws), _OCTAVES[0])]

    @property
    def table(self) -> LawTable:
        """The laws near zero extension."""
        return self._tables[0]

    def mean_extension(self, velocity: ArrayLike) -> Array:
        """The master curve ⟨x⟩(v).

        Parameters
        ----------
        velocity : array_like
            The kinetochore's velocities in µm/s, anti-poleward positive.

        Returns
        -------
        ndarray
            The mean extension in µm, of the same shape. It is NaN without a stationary state.
        """
        return self.averages(velocity).extension

    def averages(self, velocity: ArrayLike) -> Averages:
        """The mean extension, the mean tension and the growing share.

        Parameters
        ----------
        velocity : array_like
            The kinetochore's velocities in µm/s, anti-poleward positive.

        Returns
        -------
        Averages
            Arrays of the same shape.
        """
        velocities = np.asarray(velocity, dtype=float).ravel()
        results = np.full((3, len(velocities)), np.nan)
        is_carried = self._is_carried(velocities)
        if is_carried.any():
            state = self.stationary(velocities[is_carried][0])
            results[:, is_carried] = [[state.mean], [state.mean_tension], [state.growing_share]]
        rows = np.flatnonzero(~is_carried & np.isfinite(velocities))
        faults = [
            self._fill(results, velocities, rows[start : start + _BATCH])
            for start in range(0, len(rows), _BATCH)
        ]
        extension, tension, share = (np.reshape(row, np.shape(velocity)) for row in results)
        return Averages(extension, tension, share, next(filter(None, faults), None))

    def stationary(self, velocity: float) -> Stationary:
        """The whole distribution of the extension at one velocity.

        Parameters
        ----------
        velocity : float
            In µm/s, anti-poleward positive.

        Returns
        -------
        Stationary
            The distribution.

        Raises
        ------
        AssumptionError
            If there is no stationary state.
        """
        velocities = np.array([velocity], dtype=float)
        if self.laws.contact_rate is not None and self._is_carried(velocities)[0]:
            return carried(self.table, self.laws.contact_rate, float(velocity))
        for table in self._wider_tables():
            edges = table.edges(velocities)
            escapes = _out_of_reach(edges)
            if not escapes.any():
                support = Support(table, velocities, edges)
                solution = solve(support, _DENSITY_TOLERANCE)
                escapes = solution.escapes
                if not escapes.any():
                    return from_solution(support, solution)
            if fault := _fault(table, escapes):
                raise AssumptionError(fault)
        way = "fall behind" if escapes[0, 0] else "run ahead of"
        raise AssumptionError(
            f"At {Estimate(velocity, 'um/s')} there is no stationary state: "
            f"tips {way} the kinetochore without bound."
        )

    def _is_carried(self, velocities: Array) -> Mask:
        # Within rounding of the force-free velocity the support has no width.
        slower: Mask = velocities <= self.table.origin[SHRINKAGE] + self.table.rounding
        return slower & (self.laws.contact_rate is not None)

    def _wider_tables(self) -> Iterator[LawTable]:
        for level, octaves in enumerate(_OCTAVES):
            if level == len(self._tables):
                self._tables.append(LawTable(self.laws, self.table.length, octaves))
            yield self._tables[level]

    def _fill(self, results: Array, velocities: Array, rows: Rows) -> str | None:
        fault = None
        for table in self._wider_tables():
            edges = table.edges(velocities[rows])
            escapes = _out_of_reach(edges)
            within = ~escapes.any(axis=0)
            if within.any():
                support = Support(table, velocities[rows[within]], edges[:, within])
                found = solve(support, _AVERAGE_TOLERANCE)
                averages = [found.mean_extension, found.mean_tension, found.growing_share]
                results[:, rows[within]] = np.where(found.escapes.any(axis=0), np.nan, averages)
                escapes[:, within] = found.escapes
            fault = fault or _fault(table, escapes)
            blocked = escapes & [[-1 in table.faults], [1 in table.faults]]
            rows = rows[escapes.any(axis=0) & ~blocked.any(axis=0)]
            if not len(rows):
                break
        return fault


def _out_of_reach(edges: Array) -> Mask:
    """Whether the whole support lies below the table, and whether above it."""
    return np.array([edges[1] == -np.inf, edges[0] == np.inf])


def _fault(table: LawTable, escapes: Mask) -> str | None:
    reached = (side for side, rows in zip((-1, 1), escapes, strict=True) if rows.any())
    return next((table.faults[side] for side in reached if side in table.faults), None)
