"""Handing the work of runs and sweeps to a pool, and taking in what comes back.

Workers only compute. This process is the one writer, so killing it leaves no other.
"""

import collections
import functools
import math
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import attrs

from kinetochore_abm.core.errors import RunError
from kinetochore_abm.core.workers import Failure, Pool, open_pool
from kinetochore_abm.io.trajectory.blocks import Block
from kinetochore_abm.simulation.batches import (
    BATCH_SECONDS,
    Batch,
    BatchResult,
    compute_blocks,
    run_batch,
)
from kinetochore_abm.simulation.progress import Progress, RunProgress
from kinetochore_abm.simulation.replica import Steer

Receiver = Callable[[Batch, BatchResult | Failure], None]

# After a request to stop, running batches get this long to come back.
_GRACE_SECONDS = BATCH_SECONDS + 2


class Job(NamedTuple):
    """`function(task)` runs in a worker, and `on_outcome` gets its result or `Failure` here.

    Once a job has failed, the others of its `group` are dropped.
    """

    on_outcome: Callable[[Any], None]
    function: Callable[[Any], Any]
    task: Any
    group: object = None


class Dispatcher:
    """Keeps a pool busy with the jobs in `queue`, until they are done or it is asked to stop."""

    def __init__(self, pool: Pool, should_stop: Callable[[], bool]) -> None:
        self.queue: collections.deque[Job] = collections.deque()
        self._pool, self._should_stop = pool, should_stop
        self._failed_groups: set[object] = set()

    def batch_job(self, batch: Batch, receive: Receiver) -> Job:
        """A job that queues further batches until its replicas are finished."""
        return Job(functools.partial(self._after_batch, batch, receive), run_batch, batch, receive)

    def share_out(self, batch: Batch, receive: Receiver, replicas_each: int) -> None:
        """Queue a batch in parts. They go to the back, so that all workers stay busy to the end."""
        starts = list(batch.starts.items())
        for first in range(0, len(starts), replicas_each):
            part = attrs.evolve(batch, starts=dict(starts[first : first + replicas_each]))
            self.queue.append(self.batch_job(part, receive))

    def run(self, later: Iterable[Job] = ()) -> None:
        """Do the queued jobs, and take one from `later` whenever the queue is empty."""
        pool, later = self._pool, iter(later)

        def fill() -> None:
            while not self._should_stop() and pool.has_room:
                if (job := self.queue.popleft() if self.queue else next(later, None)) is None:
                    return
                if job.group not in self._failed_groups:
                    pool.submit((job.on_outcome, job.group), job.function, job.task)

        give_up = math.inf
        fill()
        while pool.busy and time.monotonic() < give_up:
            if self._should_stop():
                give_up = min(give_up, time.monotonic() + _GRACE_SECONDS)
            if pool.wait(0.2):
                (on_outcome, group), outcome = pool.next_done()
                try:
                    fill()  # First, so that the worker does not wait for the disk.
                finally:
                    self._deliver(on_outcome, group, outcome)
            fill()

    def _deliver(self, on_outcome: Callable[[Any], None], group: object, outcome: Any) -> None:
        has_failed = isinstance(outcome, Failure)
        # A signal that stops us may have ended the worker too, which is no fault of the job.
        if group in self._failed_groups or (has_failed and self._should_stop()):
            return
        if has_failed and group is not None:
            self._failed_groups.add(group)
        on_outcome(outcome)

    def _after_batch(self, batch: Batch, receive: Receiver, outcome: BatchResult | Failure) -> None:
        receive(batch, outcome)
        if not isinstance(outcome, Failure):
            managed = max(1, len(batch.starts) - len(outcome.unfinished))
            self.share_out(attrs.evolve(batch, starts=outcome.unfinished), receive, managed)


def run_replicas(
    run: RunProgress,
    keep: Callable[[Block], None],
    workers: int,
    steer: Steer | None,
    progress: Progress | None,
    should_stop: Callable[[], bool] = lambda: False,
) -> None:
    """Pass each block that one run still lacks to `keep`, in order within each replica."""

    def keep_going(replica: int, time: float) -> bool:
        run.reached(replica, time)
        if progress:
            progress(run.share_done)
        return not should_stop()

    def take(block: Block) -> None:
        run.add(block)
        keep_going(block.replica, block.checkpoint.time)
        keep(block)

    def receive(batch: Batch, outcome: BatchResult | Failure) -> None:
        if isinstance(outcome, Failure):
            raise outcome.error or RunError(f"Replica {min(batch.starts)}: {outcome.message}")
        for block in outcome.blocks:
            take(block)

    starts = dict(run.unfinished)
    if (workers := min(workers, len(starts))) > 1:
        with open_pool(workers) as pool:
            dispatcher = Dispatcher(pool, should_stop)
            # With no room to spare, each batch is one block.
            dispatcher.share_out(Batch(run.scenario, starts, size=0), receive, replicas_each=1)
            dispatcher.run()
    else:  # A replica lives on between its blocks here, as the callbacks of `steer` need.
        blocks = compute_blocks(run.scenario, starts, keep_going, steer)
        while not should_stop() and (block := next(blocks, None)):
            take(block)
