"""A sweep's results, as arrays over the swept parameters."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.core.errors import InputError, optional_import, suggest
from kinetochore_abm.core.files.toml import load_toml
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.results.rendering import html_table
from kinetochore_abm.io.trajectory.layout import refuse_newer_format
from kinetochore_abm.sweeps.axes import Axis
from kinetochore_abm.sweeps.grid import Grid

if TYPE_CHECKING:
    import pandas
    import xarray

_MOST_ROWS_SHOWN = 20
_STATISTICS_SHOWN = ("period", "separation", "position_sd", "attached_count")
FORMAT = "kinetochore-abm sweep"
FORMAT_VERSION = 1
# Each regime boundary, and the regimes that lie beyond it.
BOUNDARIES = {"bistable": ("bistable", "oscillatory"), "oscillatory": ("oscillatory",)}


def boundary_name(boundary: str, key: str) -> str:
    return f"{boundary}_boundary.{key}"


class SweepSummary:
    """A sweep's results, in µm, s and pN. `run_sweep` and `open_sweep` make one.

    `summary["period"]` is a read-only array with one axis for each swept key, NaN where a point has
    no value. Each statistic NAME also has NAME_low and NAME_high, the ends of its 95 % interval,
    and NAME_reason. "status", "error" and "regime" describe the points, and a swept key gives its
    values.

    Attributes
    ----------
    axes : tuple of Axis
        Each swept `key`, with its `unit`, `values` and `scale`, in the order of the arrays' axes.
    descriptions : mapping
        Each array's "units" and "long_name", by its name.
    attributes : dict
        The summary file's root attributes.
    title : str
        The scenario's title.
    seed : int
        The seed that was given or drawn.
    """

    def __init__(
        self,
        attributes: Mapping[str, Any],
        axes: tuple[Axis, ...],
        arrays: Mapping[str, NDArray[Any]],
        descriptions: Mapping[str, Mapping[str, str]],
    ) -> None:
        self.attributes = dict(attributes)
        self.axes = axes
        self.descriptions = descriptions
        self._arrays = arrays
        for array in arrays.values():
            array.flags.writeable = False
        document = load_toml(attributes["scenario"], "the sweep's scenario")
        self.title, self.seed = str(document["title"]), int(document["run"]["seed"])

    @property
    def statistics(self) -> tuple[str, ...]:
        """The names of the arrays that also have a NAME_low, a NAME_high and a NAME_reason."""
        return tuple(name for name in self._arrays if f"{name}_low" in self._arrays)

    @property
    def finished(self) -> bool:
        """Whether every point is done, with none failed or missing."""
        return bool(np.all(self["status"] == "done"))

    @property
    def failures(self) -> list[str]:
        """Each point that failed, with its values and the cause."""
        grid, errors = Grid(self.axes), self["error"].ravel()
        failed = np.flatnonzero(self["status"] == "failed").tolist()
        return [f"{grid.describe(point)}: {errors[point]}" for point in failed]

    def __getitem__(self, name: str) -> NDArray[Any]:
        """An array by its name, or the values of a swept key."""
        swept = {axis.key: axis for axis in self.axes}
        if name in swept:
            return np.array(swept[name].values)
        if name not in self._arrays:
            raise InputError(f"The sweep has no '{name}'. {suggest(name, [*self._arrays, *swept])}")
        return self._arrays[name]

    def to_xarray(self) -> "xarray.Dataset":
        """The arrays with named axes and units. Needs the extra `xarray`.

        Returns
        -------
        xarray.Dataset
            Its dimensions are the swept keys.
        """
        with optional_import("to_xarray", "xarray"):
            import xarray
        keys = [axis.key for axis in self.axes]
        return xarray.Dataset(
            {name: (keys, array, self.descriptions[name]) for name, array in self._arrays.items()},
            {axis.key: (axis.key, self[axis.key], axis_description(axis)) for axis in self.axes},
            self.attributes,
        )

    def to_pandas(self) -> "pandas.DataFrame":
        """The results as a table. Needs the extra `pandas`.

        Returns
        -------
        pandas.DataFrame
            A row for each point, indexed by its number, with a column for each swept key and each
            array. `attrs["units"]` holds each column's unit.
        """
        with optional_import("to_pandas", "pandas"):
            import pandas
        keys = [axis.key for axis in self.axes]
        swept = np.meshgrid(*(self[key] for key in keys), indexing="ij")
        columns = dict(zip(keys, swept, strict=True)) | dict(self._arrays)
        table = pandas.DataFrame({name: x.ravel() for name, x in columns.items()})
        table = table.set_index("point")
        units = {name: self.descriptions[name]["units"] for name in self._arrays if name in table}
        table.attrs["units"] = {axis.key: axis.unit for axis in self.axes} | units
        return table

    def _repr_html_(self) -> str:
        """The first points, with a few of their statistics."""
        grid = Grid(self.axes)
        rows = [
            ["point", *(axis.key for axis in self.axes), "status", "regime", *_STATISTICS_SHOWN]
        ]
        for point in range(min(grid.size, _MOST_ROWS_SHOWN)):
            values = grid.values(point)
            row = [str(point), *(axis.text(values[axis.key]) for axis in self.axes)]
            row += [self[name].flat[point] for name in ("status", "regime")]
            for name in _STATISTICS_SHOWN:
                value, unit = self[name].flat[point], self.descriptions[name]["units"]
                row.append("" if np.isnan(value) else str(Estimate(float(value), unit)))
            rows.append(row)
        done = np.count_nonzero(self["status"] == "done")
        cut = f"; the first {_MOST_ROWS_SHOWN} are shown" if grid.size > _MOST_ROWS_SHOWN else ""
        return html_table(rows, f"{self.title or 'Sweep'}: {done} of {grid.size} points done{cut}")

    def __repr__(self) -> str:
        shape = " × ".join(f"{len(axis.values)} {axis.key}" for axis in self.axes)
        return f"<SweepSummary {self.title!r}: {shape}{'' if self.finished else ', unfinished'}>"


def axis_description(axis: Axis) -> dict[str, str]:
    return {"units": axis.unit, "long_name": axis.key, "scale": axis.scale}


def check_format(attributes: Mapping[str, Any], label: object) -> None:
    """Refuse what is not a sweep that this version can read."""
    version = attributes.get("format_version")
    if attributes.get("format") != FORMAT or not isinstance(version, int):
        raise InputError(f"{label}: is not from a kinetochore-abm sweep.")
    refuse_newer_format(version, FORMAT_VERSION, label)
