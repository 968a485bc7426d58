"""Running a sweep's missing points and locating its regime boundaries, and saving each result."""

import functools
import logging
from collections.abc import Iterator, Sequence

from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.workers import Failure
from kinetochore_abm.io.trajectory import layout
from kinetochore_abm.io.trajectory.blocks import Block
from kinetochore_abm.io.trajectory.partial import SUFFIX, PartialRun
from kinetochore_abm.io.trajectory.stores import SampleArrays
from kinetochore_abm.io.trajectory.writer import merge
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.simulation.batches import Batch, BatchResult
from kinetochore_abm.simulation.dispatcher import Dispatcher, Job
from kinetochore_abm.simulation.progress import Progress, RunProgress
from kinetochore_abm.sweeps.axes import Axis
from kinetochore_abm.sweeps.folder import SweepFolder
from kinetochore_abm.sweeps.plan import SweepPlan
from kinetochore_abm.sweeps.point_result import (
    PointResult,
    analyze_arrays,
    analyze_blocks,
    locate_crossings,
    without_tips,
)

_log = logging.getLogger(__name__)
# So many take long enough to need a message, since progress counts only the points.
_MANY_EDGES = 50


class PointRunner:
    """Runs the missing points. One that fails, or whose worker dies, does not stop the others.

    A short point is run and analysed in one batch. A long one's blocks are saved as they come,
    about every 4 s, so that a crash loses no more however long a point takes. After a request to
    stop, the dispatcher gives running work 6 s to come back.
    """

    def __init__(
        self,
        plan: SweepPlan,
        folder: SweepFolder,
        missing: Sequence[int],
        progress: Progress | None,
        dispatcher: Dispatcher,
    ) -> None:
        self._plan, self._folder, self._missing = plan, folder, missing
        self._progress = progress or (lambda done: None)
        self._dispatcher = dispatcher
        self._open: dict[int, PointSamples] = {}
        self._total = sum(plan.costs)
        self._done = self._total - sum(plan.costs[point] for point in missing)
        self._counted: dict[int, float] = {}

    def run(self) -> None:
        for point in set(range(self._plan.points)).difference(self._missing):
            PointSamples.discard_left_over(self._folder, point)
        # The longest first, so that no worker is left alone with one at the end.
        points = sorted(self._missing, key=lambda point: -self._plan.costs[point])
        self._dispatcher.run(filter(None, map(self._first_job, points)))
        self._dispatcher.run(self._boundary_jobs())

    def _first_job(self, point: int) -> Job | None:
        trajectories = self._plan.trajectories
        try:
            scenario = self._plan.unchanged_point(point)
            samples = self._open[point] = PointSamples(self._folder, point, scenario, trajectories)
        except InputError as error:  # A saved block is damaged, or a plugin's data were edited.
            self._finish(point, Failure(str(error)))
            return None
        self._count(point, samples.run.share_done)
        if not samples.run.unfinished:
            return self._analysis_job(point)
        batch = Batch(scenario, dict(samples.run.unfinished), analyze_blocks, trajectories)
        return self._dispatcher.batch_job(batch, functools.partial(self._receive, point))

    def _receive(self, point: int, batch: Batch, outcome: BatchResult | Failure) -> None:
        if isinstance(outcome, Failure):
            self._finish(point, outcome)
            return
        samples = self._open[point]
        for block in outcome.blocks:
            samples.add(block)
        self._count(point, samples.run.share_done)
        if outcome.summary is not None:
            self._finish(point, outcome.summary)
        elif not samples.run.unfinished and (job := self._analysis_job(point)):
            self._dispatcher.queue.appendleft(job)  # At the front, because it holds the arrays.

    def _analysis_job(self, point: int) -> Job | None:
        samples = self._open[point]
        try:
            task = (samples.run.scenario, samples.read())
        except InputError as error:  # A saved block is damaged.
            self._finish(point, Failure(str(error)))
            return None
        return Job(functools.partial(self._finish, point), analyze_arrays, task)

    def _finish(self, point: int, outcome: PointResult | Failure) -> None:
        if isinstance(outcome, Failure):
            _log.warning("Going on without %s, which failed.", self._plan.grid.describe(point))
            error = outcome.message or "no reason was given"
            self._folder.save_result(point, PointResult(error=error))
        else:
            if self._plan.trajectories:
                self._open[point].write_trajectory()
            self._folder.save_result(point, outcome)
            PointSamples.discard_left_over(self._folder, point)
        self._count(point, 1.0)
        self._open.pop(point, None)
        del self._counted[point]

    def _count(self, point: int, share: float) -> None:
        self._done += (share - self._counted.get(point, 0.0)) * self._plan.costs[point]
        self._counted[point] = share
        self._progress(min(1.0, self._done / self._total))

    def _boundary_jobs(self) -> Iterator[Job]:
        grid = self._plan.grid
        results = map(self._folder.result, range(grid.size))
        regimes = [result.regime if result else "" for result in results]
        edges = [
            (point, neighbour, axis)
            for point, neighbour, axis in grid.edges()
            if "" not in (regimes[point], regimes[neighbour])
            and regimes[point] != regimes[neighbour]
            and self._folder.crossings(point, axis) is None
        ]
        if len(edges) > _MANY_EDGES:
            _log.warning("Locating the mean field's regime boundaries in %d places.", len(edges))
        for point, neighbour, axis in edges:
            ends = (grid.values(point)[axis.key], grid.values(neighbour)[axis.key])
            task = (self._plan.point(point), axis.key, ends)
            yield Job(functools.partial(self._located, point, axis), locate_crossings, task)

    def _located(self, point: int, axis: Axis, outcome: dict[str, float] | Failure) -> None:
        if isinstance(outcome, Failure):
            where = self._plan.grid.describe(point)
            _log.warning("The regime boundary beside %s is missing: %s", where, outcome.message)
        else:
            self._folder.save_crossings(point, axis, outcome)


class PointSamples:
    """The samples of an unfinished point, saved in blocks as those of a single run are."""

    def __init__(
        self, folder: SweepFolder, point: int, scenario: Scenario, trajectories: bool
    ) -> None:
        self._partial = PartialRun(folder.samples_path(point, trajectories))
        if self._partial.exists():
            self._partial.discard_strays()
            self._partial.verify(scenario.sampling.shapes)
        else:
            self._partial.remove()  # Blocks without a manifest were being deleted.
        self.run = RunProgress(scenario, self._partial)

    @staticmethod
    def discard_left_over(folder: SweepFolder, point: int) -> None:
        """Delete a finished point's blocks, but not those of a trajectory that is still to come."""
        for trajectories in (False, True):
            output = folder.samples_path(point, trajectories)
            has_blocks = output.with_name(output.name + SUFFIX).exists()
            if has_blocks and (not trajectories or output.exists()):
                PartialRun(output).discard()

    def add(self, block: Block) -> None:
        if not self._partial.exists():
            self._partial.start(layout.root_attributes(self.run.scenario, steered=False))
        self._partial.add(block)
        self.run.add(block)

    def read(self) -> SampleArrays:
        """The arrays that the statistics need."""
        arrays = SampleArrays(without_tips(self.run.scenario))
        for replica in range(self.run.scenario.run.replicas):
            for first, samples in self._partial.blocks(replica, arrays):
                arrays.insert(replica, first, samples)
        return arrays

    def write_trajectory(self) -> None:
        attributes = self._partial.attributes() | {"time_step": self.run.mean_step}
        merge(self._partial, self.run.scenario, attributes)
