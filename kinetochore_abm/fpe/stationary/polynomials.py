"""The laws as piecewise polynomials in the extension, so that numpy evaluates them in bulk.

Each piece holds a law or its logarithm, whichever fits: an exponential is then exact. Pieces are
halved until they fit, which closes in on kinks and jumps. The table ends early where an assumption
fails; that matters only if linkers reach so far.
"""

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev
from scipy.interpolate import PPoly

from kinetochore_abm.fpe.laws import Array, AssumptionError, Mask, TipLaws
from kinetochore_abm.fpe.stationary.law_values import (
    CATASTROPHE,
    GROWTH,
    SHRINKAGE,
    TENSION,
    broken_assumptions,
    sample,
    typical_sizes,
)

_DEGREE = 12
_NODES = (1 + chebyshev.chebpts2(_DEGREE + 1)) / 2
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(2 * _NODES - 1, _DEGREE))
_TO_LAST_TERMS = _TO_CHEBYSHEV[-2:]
# Applied after _TO_CHEBYSHEV, never multiplied into it: that product would lose seven digits.
_TO_POWERS = np.array(
    [
        np.pad(Chebyshev.basis(n, [0, 1]).convert(kind=Polynomial).coef, (0, _DEGREE - n))[::-1]
        for n in range(_DEGREE + 1)
    ]
).T
_TOLERANCE = 1e-7
_NARROWEST_PIECE = 1e-7  # in natural lengths
_MOST_PIECES = 4096
_INSTANTANEOUS = 1e30
_LEAST_RATE = 1e-150  # stands for zero, so that a rate has a logarithm


class LawTable:
    """The laws from `-2**octaves` natural lengths to as far above zero as tips can go."""

    def __init__(self, laws: TipLaws, length: float, octaves: int) -> None:
        self.length = length
        self.contact_rate = laws.contact_rate
        self.origin: Array = sample(laws, np.zeros(1))[0]
        self._typical = typical_sizes(self.origin)
        self.rounding = 1e-13 * float(self._typical[GROWTH])  # of a velocity
        self._reach = {-1: np.inf, 1: np.inf}
        # Why the table ends early, below zero (-1) and above it (1).
        self.faults: dict[int, str] = {}
        ends = length * np.append(0.0, 2.0 ** np.arange(octaves + 1))
        pieces = np.column_stack([ends[:-1], ends[1:]])
        pieces = -pieces if laws.contact_rate is not None else np.vstack([-pieces, pieces])
        pieces, values = self._refine(laws, pieces)
        if not len(pieces) or values[..., CATASTROPHE:].max() <= 0:
            raise AssumptionError(
                next(iter(self.faults.values()), "Tips never switch, so no state is stationary.")
            )
        self._interpolate(pieces, values)
        self.low, self.high = float(self._ends[0]), float(self._ends[-1])
        steps = np.linspace(0, len(pieces), 16 * len(pieces) + 1)
        self._grid = np.interp(steps, np.arange(len(self._ends)), self._ends)
        self._falling = np.minimum.accumulate(self(self._grid), axis=0)

    def __call__(self, extension: Array) -> Array:
        """The five laws, along a new last axis."""
        values: Array = self._polynomial(extension)
        signs = self._signs.take(np.searchsorted(self._ends[1:-1], extension, "right"), axis=0)
        linear = signs == 0
        values = np.where(linear, values, signs * np.exp(np.minimum(values, 240.0)))
        np.maximum(values[..., CATASTROPHE:], _LEAST_RATE, out=values[..., CATASTROPHE:])
        return values

    def edges(self, velocities: Array) -> Array:
        """Where shrinking (row 0) and growing (row 1) tips keep pace; ±inf beyond the table."""
        columns = np.array([[SHRINKAGE], [GROWTH]])
        after = np.array(
            [
                np.searchsorted(-self._falling[:, SHRINKAGE], -velocities, "right"),
                np.searchsorted(-self._falling[:, GROWTH], -velocities, "left"),
            ]
        )
        inside = after.clip(1, len(self._grid) - 1)
        left, right = self._grid[inside - 1], self._grid[inside]
        old, old_excess = left, self._falling[inside - 1, columns] - velocities
        new, excess = right, self._falling[inside, columns] - velocities
        for _ in range(8):  # the secant method, from a bracket this tight, reaches rounding
            change = np.where(excess == old_excess, np.inf, excess - old_excess)
            old, new = new, np.minimum(np.maximum(new - excess * (new - old) / change, left), right)
            if np.abs(new - old).max() < 1e-9 * self.length:
                break
            values = self(new)
            old_excess = excess
            excess = np.array([values[0, :, SHRINKAGE], values[1, :, GROWTH]]) - velocities
        edges = np.where(after == 0, -np.inf, np.where(after == len(self._grid), np.inf, new))
        if self.contact_rate is not None:
            # The solution is so steep below the force-free growth velocity that the last bit of
            # that velocity would count.
            level = np.abs(velocities - self.origin[GROWTH]) <= self.rounding
            edges[1, level] = np.minimum(edges[1, level], 0.0)
        return edges

    def _refine(self, laws: TipLaws, pending: Array) -> tuple[Array, Array]:
        """Pieces, as (inner end, outer end), on which every law fits, and their samples."""
        pieces, samples = [], []
        while len(pending):
            nodes = pending[:, :1] + np.diff(pending) * _NODES
            values = sample(laws, nodes)
            sound = self._note_faults(nodes, values)
            narrow = np.abs(np.diff(pending))[:, 0] < _NARROWEST_PIECE * self.length
            fitted = np.logical_or(*self._fits(values)) | _instantaneous(values)
            done = sound & (fitted.all(axis=1) | narrow)
            pieces.append(pending[done])
            samples.append(values[done])
            inner, outer = pending[sound & ~done].T
            if len(inner) > _MOST_PIECES:
                nearest = np.abs(inner).argmin()
                self._stop(inner[nearest], outer[nearest], "A law is too rough to tabulate.")
            middle = (inner + outer) / 2
            pending = np.vstack(
                [
                    np.column_stack([inner, middle]),
                    np.column_stack([middle, outer]),
                    pending[~sound],
                ]
            )
            pending[:, 1] = pending[:, 1].clip(-self._reach[-1], self._reach[1])
            pending = pending[np.abs(pending[:, 1]) > np.abs(pending[:, 0])]
        found, values = np.concatenate(pieces), np.concatenate(samples)
        within = (found[:, 1] >= -self._reach[-1]) & (found[:, 1] <= self._reach[1])
        return found[within], values[within]

    def _note_faults(self, nodes: Array, values: Array) -> Mask:
        """End the table before each sample that breaks an assumption. True for sound pieces."""
        sound = np.ones(len(nodes), dtype=bool)
        outward = np.sign(nodes[:, -1])
        for fault, where in broken_assumptions(values, outward, self._typical).items():
            for piece in np.flatnonzero(where.any(axis=1)):
                sound[piece] = False
                first = max(int(where[piece].argmax()), 1)
                place = f"At a tension of {values[piece, first, TENSION]:.3g} pN"
                self._stop(nodes[piece, first - 1], nodes[piece, first], f"{place} {fault}.")
        return sound

    def _stop(self, last_good: float, first_bad: float, fault: str) -> None:
        side = 1 if first_bad > 0 else -1
        if abs(last_good) < self._reach[side]:
            self._reach[side] = abs(last_good)
            self.faults[side] = fault

    def _fits(self, values: Array) -> tuple[Mask, Mask]:
        """For each piece and law, whether a polynomial fits its logarithm, and whether itself."""
        sizes = np.abs(values)
        error = np.abs(_TO_LAST_TERMS @ np.log(np.maximum(sizes, 1e-300))).max(axis=1)
        logarithm = _one_sign(values) & (error < _TOLERANCE)
        error = np.abs(_TO_LAST_TERMS @ values).max(axis=1)
        return logarithm, error <= _TOLERANCE * sizes.max(axis=1) + 1e-13 * self._typical

    def _interpolate(self, pieces: Array, values: Array) -> None:
        values = np.where(pieces[:, 1, None, None] < 0, values[:, ::-1], values)
        order = np.argsort(pieces.sum(axis=1))
        pieces, values = np.sort(pieces[order]), values[order]
        logarithm, plain = self._fits(values)
        # A level law stays plain, so that it is exactly level.
        level = np.ptp(values, axis=1) == 0
        logged = (logarithm | _instantaneous(values)) & ~level
        self._signs = np.where(logged, np.sign(values[:, 0]), 0.0)
        values = np.where(logged[:, None], np.log(np.maximum(np.abs(values), 1e-300)), values)
        rise = values - values[:, :1]
        # Across a jump a polynomial would ring, so a straight line stands in.
        rise = np.where((logarithm | plain)[:, None], rise, rise[:, -1:] * _NODES[:, None])
        powers = _TO_POWERS @ (_TO_CHEBYSHEV @ rise)
        powers[:, -1] += values[:, 0]
        powers /= (np.diff(pieces) ** np.arange(_DEGREE, -1, -1))[..., None]
        self._ends = np.append(pieces[:, 0], pieces[-1, 1])
        self._polynomial = PPoly(powers.transpose(1, 0, 2), self._ends)


def _one_sign(values: Array) -> Mask:
    same: Mask = (values.min(axis=1) > 1e-300) | (values.max(axis=1) < -1e-300)
    return same


def _instantaneous(values: Array) -> Mask:
    huge: Mask = _one_sign(values) & (np.abs(values).min(axis=1) > _INSTANTANEOUS)
    return huge
