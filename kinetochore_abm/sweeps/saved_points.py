"""From the points saved in a folder to its summary."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath
from kinetochore_abm.sweeps.folder import SweepFolder
from kinetochore_abm.sweeps.grid import Grid
from kinetochore_abm.sweeps.manifest import read_manifest
from kinetochore_abm.sweeps.point_result import STATISTIC_UNITS
from kinetochore_abm.sweeps.summary.hdf5_file import read_summary
from kinetochore_abm.sweeps.summary.sweep_summary import BOUNDARIES, SweepSummary, boundary_name

_ROOT_ATTRIBUTES = ("format", "format_version", "package_version", "scenario")


def open_sweep(path: StrPath) -> SweepSummary:
    """Open a sweep's results, finished or not. No code that it names is run.

    Parameters
    ----------
    path : str or path
        The sweep's folder, or its summary.h5.

    Returns
    -------
    SweepSummary
        Points that have not run have the status "missing".
    """
    folder = Path(path)
    if not folder.is_dir():
        return read_summary(folder)
    file = folder / "summary.h5"
    saved = read_summary(file) if file.exists() else None
    # An unfinished sweep may have got further since it last wrote its summary.
    if not (saved and saved.finished) and (folder / "points").is_dir():
        manifest = read_manifest(folder)
        saved = gather(folder, manifest) if manifest else saved
    if saved is None:
        raise InputError(f"{folder}: holds no sweep, or none that has saved anything yet.")
    return saved


def gather(path: Path, manifest: Mapping[str, Any]) -> SweepSummary:
    grid = Grid(manifest["axes"])
    folder = SweepFolder(path, grid)
    arrays: dict[str, Any] = {}
    descriptions: dict[str, dict[str, str]] = {}

    def add(name: str, long_name: str, fill: Any, unit: str = "1") -> None:
        arrays[name] = np.full(grid.size, fill, object if isinstance(fill, str) else None)
        descriptions[name] = {"units": unit, "long_name": long_name}

    add("point", "the point's number in the table and in file names", np.arange(grid.size))
    for axis in grid.axes:
        for follower in axis.followers:
            values = np.array([grid.values(point)[follower.key] for point in range(grid.size)])
            add(follower.key, f"varied together with {axis.key}", values, follower.unit)
    add("status", "done, failed or missing", "missing")
    add("error", "why the point failed", "")
    add("regime", "mean-field regime: monostable, bistable or oscillatory", "")
    add("regime_reason", "why the mean-field regime is empty", "")
    for name, unit in STATISTIC_UNITS.items():
        words = name.replace("_sd", " SD").replace("_", " ")
        add(name, words, np.nan, unit)
        add(f"{name}_low", f"{words}: lower end of the 95 % interval", np.nan, unit)
        add(f"{name}_high", f"{words}: upper end of the 95 % interval", np.nan, unit)
        add(f"{name}_reason", f"{words}: why the value or its interval is missing", "")
    for axis in (axis for axis in grid.axes if axis.is_numeric):
        for boundary in BOUNDARIES:
            words = f"{axis.key} at the mean field's {boundary} boundary, before the next value"
            add(boundary_name(boundary, axis.key), words, np.nan, axis.unit)

    for point in range(grid.size):
        if (result := folder.result(point)) is None:
            continue
        cells: dict[str, Any] = {
            "status": "failed" if result.error else "done",
            "error": result.error,
            "regime": result.regime,
            "regime_reason": result.regime_reason,
        }
        for name in () if result.error else STATISTIC_UNITS.keys() - result.statistics.keys():
            cells[f"{name}_reason"] = "the version that ran this point lacked the statistic"
        for name, estimate in result.statistics.items():
            cells[name], cells[f"{name}_reason"] = estimate.value, estimate.reason
            cells[f"{name}_low"], cells[f"{name}_high"] = estimate.low, estimate.high
        for name, cell in cells.items():
            if cell is not None and name in arrays:
                arrays[name][point] = sys.intern(cell) if isinstance(cell, str) else cell
    for point, _, axis in grid.edges():
        for boundary, value in (folder.crossings(point, axis) or {}).items():
            arrays[boundary_name(boundary, axis.key)][point] = value

    attributes = {name: manifest[name] for name in _ROOT_ATTRIBUTES} | {
        "plugins": json.dumps(manifest["plugins"] | manifest["swept_plugins"]),
        "axes": json.dumps([axis.key for axis in grid.axes]),
    }
    shaped = {name: array.reshape(grid.shape) for name, array in arrays.items()}
    return SweepSummary(attributes, grid.axes, shaped, descriptions)
