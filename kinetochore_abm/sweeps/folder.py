"""A sweep's folder. Every file in it is written whole, so a crash leaves each point done or not.

A rerun goes on from `sweep.json` and from `points/`, whose layout may change. That holds each
point's result as JSON with a checksum, the regime boundaries beside it, and the blocks of a point
that is unfinished. The summaries and plots are made from those.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from kinetochore_abm._version import __version__
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import remove_file, write_whole
from kinetochore_abm.io.trajectory.checksums import sealed, unsealed
from kinetochore_abm.io.trajectory.partial import SUFFIX, PartialRun
from kinetochore_abm.io.trajectory.side_files import is_side_file
from kinetochore_abm.sweeps.axes import Axis
from kinetochore_abm.sweeps.grid import Grid
from kinetochore_abm.sweeps.manifest import write_manifest
from kinetochore_abm.sweeps.plan import SweepPlan
from kinetochore_abm.sweeps.point_result import STATISTIC_UNITS, PointResult
from kinetochore_abm.sweeps.summary.sweep_summary import BOUNDARIES

_POINT_FILE = re.compile(r"point-\d+(\.json|\.h5|\.h5\.partial|\.partial|-boundary-\d+\.json)")
_TEMPORARY = re.compile(r"\.[0-9a-f]{12}\.tmp\.\w+")

_README = """\
A parameter sweep by kinetochore-abm {version}. Numbers are in um, s and pN.

summary.csv     one row a point: its parameters, statistics and mean-field regime
summary.h5      the same with the swept parameters as axes; xarray.open_dataset reads it
plots/          statistics over the swept parameters, with the mean-field regime boundary
trajectories/   each point's trajectory, if the sweep was asked to keep them
scenario.toml   the scenario with every value spelled out, the seed included
sweep.json, points/   what a rerun of the same command goes on from

To run one point alone, to the same numbers, take the command in its row's column `rerun` and give
it in this folder. For the first point:

    {rerun}
    kinetochore-abm analyze {name}.h5
"""


class SweepFolder:
    def __init__(self, path: Path, grid: Grid) -> None:
        self.path, self.grid = path, grid
        self._has_changed = False

    def start(self, plan: SweepPlan) -> None:
        """Begin anew. The old manifest goes last: until then, what is left still belongs to it."""
        for path in [*self._own_files()]:
            _delete(path)
        write_manifest(self.path, plan)

    def prepare(self, plan: SweepPlan) -> None:
        """Clear away what a killed sweep was writing, and add what it had not got to."""
        folders = [self.path / name for name in ("", "points", "trajectories", "plots")]
        for path in [path for folder in folders for path in folder.glob(".*.tmp.*")]:
            if _TEMPORARY.fullmatch(path.name):
                remove_file(path)
        (self.path / "points").mkdir(exist_ok=True)
        if plan.trajectories:
            (self.path / "trajectories").mkdir(exist_ok=True)
        readme = _README.format(
            version=__version__, rerun=self.grid.rerun_command(0), name=self.grid.name(0)
        )
        for name, text in (("scenario.toml", plan.scenario.to_toml()), ("README.txt", readme)):
            path = self.path / name
            if not path.exists() or path.read_bytes() != text.encode():  # A plugin file may move.
                write_whole(path, text)

    def refuse_if_taken(self) -> None:
        """Without a manifest, a file under one of our names is the user's."""
        if taken := next(self._own_files(), None):
            raise InputError(
                f"{self.path} is not a sweep's folder, and a sweep would replace {taken}. "
                "Give another folder."
            )

    def result(self, point: int) -> PointResult | None:
        """A point's saved result. One that is damaged counts as missing, and is made again."""
        try:
            return PointResult.from_json(unsealed(self._point_file(point, ".json").read_bytes()))
        except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
            return None

    def save_result(self, point: int, result: PointResult) -> None:
        self._save(self._point_file(point, ".json"), result.to_json())

    def missing(self, trajectories: bool) -> list[int]:
        """The points that have not run, have failed, or lack a trajectory that is wanted."""
        return [
            point
            for point in range(self.grid.size)
            if (result := self.result(point)) is None
            or result.error
            or (trajectories and not self.samples_path(point, True).exists())
        ]

    def crossings(self, point: int, axis: Axis) -> dict[str, float] | None:
        """Where the regime boundaries lie between a point and its next, once they are located."""
        try:
            saved = unsealed(self._boundary_file(point, axis).read_bytes())
        except (FileNotFoundError, ValueError, TypeError):
            return None
        return saved if saved.keys() <= BOUNDARIES.keys() else None

    def save_crossings(self, point: int, axis: Axis, crossings: Mapping[str, float]) -> None:
        self._save(self._boundary_file(point, axis), crossings)

    def samples_path(self, point: int, trajectories: bool) -> Path:
        """The name that a point's samples gather under. Only a trajectory ever becomes a file."""
        if trajectories:
            return self.path / "trajectories" / f"{self.grid.name(point)}.h5"
        return self._point_file(point, "")

    def sample_bytes(self, unfinished_only: bool) -> int:
        """What the saved samples take: a rerun has no need to write them, or `start` frees it."""
        patterns = ["*/point-*.partial/*"] + ["trajectories/point-*.h5"] * (not unfinished_only)
        paths = (path for pattern in patterns for path in self.path.glob(pattern))
        return sum(path.stat().st_size for path in paths if not is_side_file(path))

    def plot_path(self, statistic: str) -> Path:
        return self.path / "plots" / f"{statistic}.png"

    def _save(self, path: Path, content: Mapping[str, Any]) -> None:
        if not self._has_changed:  # From here on, a summary or a plot would be out of date.
            for derived in self._derived_files():
                remove_file(derived)
            self._has_changed = True
        write_whole(path, sealed(content))

    def _derived_files(self) -> list[Path]:
        summaries = [self.path / "summary.h5", self.path / "summary.csv"]
        return summaries + [self.plot_path(name) for name in STATISTIC_UNITS]

    def _point_file(self, point: int, ending: str) -> Path:
        return self.path / "points" / f"{self.grid.name(point)}{ending}"

    def _boundary_file(self, point: int, axis: Axis) -> Path:
        return self._point_file(point, f"-boundary-{self.grid.axes.index(axis)}.json")

    def _own_files(self) -> Iterator[Path]:
        texts = [self.path / "scenario.toml", self.path / "README.txt"]
        yield from (path for path in self._derived_files() + texts if path.exists())
        for name in ("points", "trajectories"):
            found = (self.path / name).glob("point-*")
            yield from (path for path in found if _POINT_FILE.fullmatch(path.name))


def _delete(path: Path) -> None:
    if path.name.endswith(SUFFIX):
        PartialRun(path.with_suffix("")).discard()
    else:
        remove_file(path)
