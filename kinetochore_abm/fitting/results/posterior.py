"""Draws from a fit's posterior, what their shape says, and their file."""

import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import attrs
import h5netcdf
import h5py
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm._version import __version__
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.files.output import write_whole
from kinetochore_abm.core.results.estimate import Estimate, pretty_unit
from kinetochore_abm.core.results.notes import Note
from kinetochore_abm.core.results.shown_units import shown_unit
from kinetochore_abm.fitting.inference import shape
from kinetochore_abm.fitting.inference.likelihood import Likelihood
from kinetochore_abm.scenario.ranges import Range

_SMALLEST_MODE = 0.01
_CHAINS_AGREE = 1.1
# Modes differ in a parameter if their medians are this many of their own SDs apart.
_APART = 2.0


@attrs.frozen(eq=False)
class Mode:
    """A region of good fits that a valley of bad ones parts from any other.

    Attributes
    ----------
    share : float
        Its share of the posterior.
    values : mapping of str to float
        A set of parameters in its middle that fits well, in µm, s and pN.
    """

    share: float
    values: Mapping[str, float]


@attrs.frozen(eq=False)
class Posterior:
    """The parameters that the data allow, if all within the ranges were equally likely before.

    Attributes
    ----------
    ranges : tuple of Range
        The varied keys, with their bounds and scales.
    shares : ndarray, shape (chains, draws, keys)
        The draws, as shares of the ranges from 0 to 1.
    mode : ndarray, shape (chains, draws)
        The number of each draw's mode.
    modes : tuple of Mode
        Each mode that holds at least 1 % of the draws, the largest first.
    """

    ranges: tuple[Range, ...]
    shares: Floats
    mode: NDArray[np.intp]
    modes: tuple[Mode, ...]

    @classmethod
    def _of(cls, ranges: Sequence[Range], chains: Floats, likelihood: Likelihood) -> Self:
        draws = np.concatenate(chains)
        logs = likelihood(draws)
        mode = shape.modes(draws, logs, likelihood)
        modes = []
        for number, share in enumerate((np.bincount(mode) / mode.size).tolist()):
            if share >= _SMALLEST_MODE:
                best = shape.central_draw(
                    draws[mode == number, : len(ranges)], logs[mode == number]
                )
                values = {r.key: r.value(x) for r, x in zip(ranges, best.tolist(), strict=True)}
                modes.append(Mode(share, values))
        shares = chains[:, :, : len(ranges)]
        return cls(tuple(ranges), shares, mode.reshape(chains.shape[:2]), tuple(modes))

    @property
    def draws(self) -> dict[str, Floats]:
        """Each key's draws in µm, s and pN, (chain, draw)."""
        return {
            limits.key: np.vectorize(limits.value, otypes=[float])(self.shares[:, :, index])
            for index, limits in enumerate(self.ranges)
        }

    @property
    def narrowing(self) -> dict[str, float]:
        """Each key's SD over its range, divided by its SD in the posterior: 1 if data tell none."""
        factors = np.sqrt(1 / 12) / np.maximum(self._flat.std(axis=0), 1e-12)
        return dict(zip(self._keys, factors.tolist(), strict=True))

    @property
    def trade_offs(self) -> list[dict[str, int]]:
        """Groups of keys that can change together: those with 1 grow as those with -1 shrink."""
        signs = [-1 if limits.high <= 0 else 1 for limits in self.ranges]
        return [
            {self._keys[index]: sign * signs[index] for index, sign in ridge.items()}
            for ridge in shape.ridges(self._flat[self.mode.ravel() == 0])
        ]

    def interval(self, key: str, probability: float = 0.95) -> Estimate:
        """A key's median, and the central interval that holds it with some probability.

        Parameters
        ----------
        key : str
            A dotted key that was varied.
        probability : float
            Between 0 and 1.

        Returns
        -------
        Estimate
            In µm, s and pN.
        """
        index = self._keys.index(key)
        ends = np.quantile(self._flat[:, index], 0.5 + probability * np.array([0, -0.5, 0.5]))
        median, low, high = map(self.ranges[index].value, ends.tolist())
        return Estimate(median, self.ranges[index].unit, low, high)

    @property
    def _keys(self) -> list[str]:
        return [limits.key for limits in self.ranges]

    @property
    def _flat(self) -> Floats:
        return np.concatenate(self.shares)

    def _figures(self) -> dict[str, object]:
        modes = [{"share": mode.share, "values": mode.values} for mode in self.modes]
        return {"narrowing": self.narrowing, "modes": modes, "trade_offs": self.trade_offs}

    def _remarks(self) -> Iterator[str]:
        if len(self.modes) > 1:
            yield f"The data allow {len(self.modes)} separate solutions. The first is fitted:"
            yield from (f"  {mode.share:.0%}: {self._described(mode)}" for mode in self.modes)
        if self.trade_offs:
            yield "These can change together, in size, and fit as well:"
        for group in self.trade_offs:
            ways = (f"{key} {'up' if sign > 0 else 'down'}" for key, sign in group.items())
            yield f"  {', '.join(ways)}"
        if (worst := shape.disagreement(self.shares).max()) > _CHAINS_AGREE:
            doubt = f"the chains disagree (R-hat {worst:.2f}), so the intervals are rough."
            yield Note(f"{doubt} Hold some parameters, or narrow their bounds.", "warning")

    def _described(self, mode: Mode) -> str:
        """Its values of the keys in which the modes differ most."""
        parts = [self._flat[self.mode.ravel() == number] for number in range(len(self.modes))]
        widths = np.maximum(np.mean([part.std(axis=0) for part in parts], axis=0), 1e-12)
        apart = np.ptp([np.median(part, axis=0) for part in parts], axis=0) / widths
        telling = [self.ranges[i] for i in np.flatnonzero(apart >= min(_APART, apart.max()))]
        settings = []
        for limits in telling:
            unit, factor = shown_unit(limits.unit)
            value = mode.values[limits.key] * factor
            settings.append(f"{limits.key} = {value:.3g} {pretty_unit(unit)}".rstrip())
        return ", ".join(settings)


def write_posteriors(
    path: Path, posteriors: Sequence[Posterior], cells: Mapping[str, Sequence[str]] | None = None
) -> None:
    """netCDF as ArviZ reads it. With the `cells`' coordinates, arrays have that third dimension."""
    first, each = posteriors[0], [posterior.draws for posterior in posteriors]
    groups: dict[str, dict[str, tuple[list[NDArray[Any]], str]]] = {
        "posterior": {x.key: ([draws[x.key] for draws in each], x.unit) for x in first.ranges},
        "sample_stats": {"mode": ([posterior.mode for posterior in posteriors], "1")},
    }
    sizes = dict(zip(("chain", "draw"), first.mode.shape, strict=True))
    dimensions = sizes | ({"cell": len(posteriors)} if cells else {})
    content = io.BytesIO()  # The HDF5 library crashes the process if a write to disk fails.
    with h5netcdf.File(content, "w") as file:
        for name, variables in groups.items():
            group = file.create_group(name)
            group.dimensions = dimensions
            group.attrs["inference_library"] = "kinetochore-abm"
            group.attrs["inference_library_version"] = __version__
            for dimension, size in sizes.items():
                group.create_variable(dimension, (dimension,), data=np.arange(size))
            for coordinate, texts in (cells or {}).items():
                valid = [text.encode(errors="replace").decode() for text in texts]
                group.create_variable(coordinate, ("cell",), h5py.string_dtype())[:] = valid
            for key, (arrays, unit) in variables.items():
                values = np.stack(arrays, axis=2) if cells else arrays[0]
                variable = group.create_variable(key, tuple(dimensions), data=values)
                variable.attrs["units"] = unit
                if cells:
                    variable.attrs["coordinates"] = " ".join(x for x in cells if x != "cell")
    write_whole(path, content.getvalue())
