"""Choosing the pool that `workers` and `scheduler` ask for."""

import contextlib
from collections.abc import Iterator

from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.workers.cluster import ClusterPool, DaskScheduler
from kinetochore_abm.core.workers.interrupts import sigterm_as_interrupt
from kinetochore_abm.core.workers.pool import Pool


def chosen_scheduler(
    scheduler: "DaskScheduler | None", client: "DaskScheduler | None"
) -> "DaskScheduler | None":
    """Whichever of the two arguments was given."""
    if scheduler is not None and client is not None:
        raise InputError("Give scheduler= or client=, not both.")
    return scheduler if client is None else client


@contextlib.contextmanager
def open_pool(
    workers: int = 1, scheduler: "DaskScheduler | None" = None, isolated: bool = False
) -> Iterator[Pool]:
    """A pool on this Dask scheduler, or else of `workers` local processes.

    One worker is this process itself, unless tasks must be `isolated` because they might crash it.
    """
    if workers < 1:
        raise InputError(f"workers: found {workers}. Write 1 or more.")
    if scheduler is not None and workers > 1:
        either = f"{argument('workers')} or {argument('scheduler')}"
        raise InputError(f"Give {either}, not both: a cluster has its own workers.")
    with contextlib.ExitStack() as stack:
        if scheduler is not None:
            pool: Pool = ClusterPool(scheduler)
        elif workers > 1 or isolated:
            from kinetochore_abm.core.workers.local import ProcessPool  # loky is slow to import.

            stack.enter_context(sigterm_as_interrupt())
            pool = ProcessPool(workers)
        else:
            pool = Pool()
        stack.callback(pool.close)
        yield pool
