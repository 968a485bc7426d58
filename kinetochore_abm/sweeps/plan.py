"""A sweep before it runs: every point checked, counted and sized."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.files.output import StrPath, format_size, memory_size
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.engine.law_code.fingerprint import fingerprint
from kinetochore_abm.io.trajectory import layout
from kinetochore_abm.scenario import Scenario, as_scenario, parse_settings
from kinetochore_abm.scenario.idle_settings import idle_settings
from kinetochore_abm.scenario.noise_interval import refuse_unstated_noise_interval
from kinetochore_abm.scenario.plugins.sources import PluginSource
from kinetochore_abm.scenario.recorded import plugin_records
from kinetochore_abm.sweeps.axes import MOST_POINTS, read_axes
from kinetochore_abm.sweeps.grid import Grid
from kinetochore_abm.sweeps.point_result import without_tips

_MOST_PROBLEMS = 20
_MIXED = (
    "An event comes after the warm-up, so the statistics mix the times before and after it, unless "
    "it is a whole cell's anaphase. run.warmup and run.duration choose one part."
)
# Measured on finished folders: the plots and small files, and a point's share of the rest.
_FOLDER_BYTES = 450_000
_POINT_BYTES = 7_000


class SweepPlan:
    """A scenario's sweep with every point checked. `plan_sweep` makes one.

    Attributes
    ----------
    scenario : Scenario
        The scenario with its [sweep] table.
    trajectories : bool
        Whether each point's trajectory is kept.
    grid : Grid
        The swept `axes`. Points are numbered with the last axis fastest.
    simulated_time : float
        The sum over all points and replicas, in s.
    costs : list of float
        For each point, a number in rough proportion to the time that it takes.
    kinds : dict
        The first point with each combination of engine and plugins.
    sources : dict
        Where each plugin of any point comes from, by its `use`.
    fingerprints : dict
        A hash of each plugin's laws and data, for every setting of its swept parameters, since a
        parameter may choose the data. Built-in plugins are left out.
    """

    def __init__(self, scenario: Scenario, trajectories: bool) -> None:
        self.scenario = scenario
        self.trajectories = trajectories
        self.grid = Grid(read_axes(scenario))
        if self.grid.size > MOST_POINTS:
            raise InputError(
                f"{scenario.name}: sweep: its values combine to {self.grid.size:,} points. "
                f"Write fewer, for at most {MOST_POINTS:,}."
            )
        self.costs: list[float] = []
        self.kinds: dict[tuple[str, ...], int] = {}
        self.fingerprints: dict[str, str] = {}
        self.sources: dict[str, PluginSource] = {}
        self.simulated_time = 0.0
        self._sample_bytes: list[int] = []
        self._bases: dict[str, Scenario] = {}
        self._check_points()

    @property
    def points(self) -> int:
        """The number of points."""
        return self.grid.size

    @property
    def size(self) -> int:
        """About how many bytes the finished folder takes."""
        kept = sum(self._sample_bytes) if self.trajectories else 0
        return _FOLDER_BYTES + self.points * _POINT_BYTES + kept

    def point(self, number: int) -> Scenario:
        """The scenario of one point, made from the same settings as its `rerun` command.

        Parameters
        ----------
        number : int
            The point's number, from 0.

        Returns
        -------
        Scenario
            It has no [sweep] table, and records tips only if trajectories are kept.
        """
        changes = parse_settings(self.grid.settings(number))
        # A plugin file is read once, so that editing it cannot change a running sweep.
        uses = {key: changes.pop(key) for key in list(changes) if key.endswith(".use")}
        if (kind := repr(uses)) not in self._bases:
            self._bases[kind] = attrs.evolve(self.scenario, sweep={}).replace(uses)
        point = self._bases[kind].replace(changes)
        return point if self.trajectories else without_tips(point)

    def unchanged_point(self, number: int) -> Scenario:
        """As `point`, but refused if a plugin's data were edited since the plan was made.

        Parameters
        ----------
        number : int
            The point's number, from 0.

        Returns
        -------
        Scenario
            The point's scenario.
        """
        point = self.point(number)
        now = {label: fingerprint(plugin) for label, plugin in self._plugins(number, point).items()}
        if changes := data_changes(self.fingerprints, now):
            raise InputError(f"Since the sweep began, {changes[0]}.")
        return point

    def space_needed(self, points: Iterable[int]) -> int:
        """The least disk space that running some points takes. A point's blocks stay until it ends.

        Parameters
        ----------
        points : iterable of int
            The points' numbers.

        Returns
        -------
        int
            The space, in bytes.
        """
        sizes = [self._sample_bytes[point] for point in points]
        return len(sizes) * _POINT_BYTES + max(sizes) + sum(sizes) * self.trajectories

    def swept_plugins(self) -> dict[str, dict[str, str]]:
        """The plugins that only the sweep brings in.

        Returns
        -------
        dict
            Each one's origin and hashes, by its `use`.
        """
        own = {source.use for source in self.scenario.sources.values()}
        return {
            point.sources[name].use: record
            for point in map(self.point, self.kinds.values())
            for name, record in plugin_records(point).items()
            if point.sources[name].use not in own
        }

    def figures(self) -> dict[str, Any]:
        """The plan in a few values, as a dry run prints them.

        Returns
        -------
        dict
            "points", each swept key's range, "simulated_time" in s and "size_on_disk" in bytes.
        """
        return {
            "points": self.points,
            **{axis.key: str(axis) for axis in self.grid.keys},
            "simulated_time": Estimate(self.simulated_time, "s"),
            "size_on_disk": _Size(self.size),
        }

    def _plugins(self, number: int, point: Scenario) -> dict[str, Any]:
        """A point's plugins other than the built-in ones, labelled with their swept settings."""
        plugins = {}
        for name, source in point.sources.items():
            if not source.is_built_in:
                own = [x for x in self.grid.settings(number) if x.startswith(f"plugins.{name}.")]
                label = f"plugins.{name}" + (f" ({', '.join(own)})" if own else "")
                plugins[label] = point.plugins[name]
        return plugins

    def _check_points(self) -> None:
        problems: dict[str, list[int]] = {}
        idle: dict[str, None] = {}
        for number in range(self.points):
            try:
                point = self.point(number)
                _refuse_if_beyond_memory(point)
                refuse_unstated_noise_interval(point)
            except InputError as error:
                for problem in error.problems:
                    problems.setdefault(problem, []).append(number)
                continue
            run, spindle = point.run, point.spindle
            self.simulated_time += run.duration * run.replicas
            # To analyse a sample takes about as long as a second of 100 tips does to simulate.
            tips = sum(spindle.fibres + spindle.wrong_fibres) or 1
            pairs = run.replicas * (spindle.chromosomes or 1)
            self.costs.append(pairs * (run.duration * tips + 100 * point.sampling.count))
            self._sample_bytes.append(layout.file_size(point))
            self.kinds.setdefault((run.engine, *(s.use for s in point.sources.values())), number)
            self.sources |= {source.use: source for source in point.sources.values()}
            for label, plugin in self._plugins(number, point).items():
                if label not in self.fingerprints:
                    self.fingerprints[label] = fingerprint(plugin)
            idle |= dict.fromkeys(idle_settings(point))
            if any(run.warmup < event.at < run.duration for event in point.events):
                idle[_MIXED] = None
        if problems:
            raise InputError(*self._named(problems))
        for sentence in idle:
            warnings.warn(f"At some points of the sweep: {sentence}", stacklevel=4)

    def _named(self, problems: dict[str, list[int]]) -> list[str]:
        lines = [
            f"{self.scenario.name}: sweep: {self.grid.describe(first)}"
            + (f" and {len(others)} more" if others else "")
            + f": {problem.removeprefix(f'{self.scenario.name}: ')}"
            for problem, (first, *others) in problems.items()
        ]
        left_out = len(lines) - _MOST_PROBLEMS
        return lines[:_MOST_PROBLEMS] + [f"There are {left_out} more problems."] * (left_out > 0)


def plan_sweep(scenario: Scenario | StrPath, *, trajectories: bool = False) -> SweepPlan:
    """Check every point of a scenario's [sweep] table, and run nothing.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its TOML file, or the name of a bundled one.
    trajectories : bool
        Whether the sweep would keep each point's trajectory, which adds to its size.

    Returns
    -------
    SweepPlan
        The points, with their simulated time and size on disk.

    Examples
    --------
    >>> scenario = kabm.load_scenario("minimal", {"sweep.spindle.microtubules": [5, 10, 20]})
    >>> kabm.plan_sweep(scenario).point(2).spindle.microtubules
    20
    """
    return SweepPlan(as_scenario(scenario), trajectories)


def data_changes(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """A sentence for each of the first few plugins whose fingerprints differ."""
    changed = [label for label, found in now.items() if then.get(label, found) != found]
    return [
        f"a helper, a constant or data that {x} uses has changed" for x in changed[:_MOST_PROBLEMS]
    ]


@attrs.frozen
class _Size:
    bytes: int

    def to_json(self) -> dict[str, Any]:
        return Estimate(self.bytes, "B").to_json()

    def __str__(self) -> str:
        return f"about {format_size(self.bytes)}"


def _refuse_if_beyond_memory(point: Scenario) -> None:
    size, memory = layout.file_size(without_tips(point)), memory_size()
    if size > memory:
        raise InputError(
            f"its statistics need {format_size(size)} of samples at once, and this process may "
            f"take {format_size(memory)} of memory. Write a shorter run.duration, a longer "
            "run.sample_interval or fewer run.replicas."
        )
