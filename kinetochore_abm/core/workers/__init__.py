"""Running tasks here, in local processes or on a Dask cluster, behind one interface.

A task that raises, or whose worker dies, gives a `Failure` and leaves the others alone.
"""

from kinetochore_abm.core.workers.cluster import DaskScheduler
from kinetochore_abm.core.workers.pool import Failure, Pool
from kinetochore_abm.core.workers.pool_choice import chosen_scheduler, open_pool

__all__ = ["DaskScheduler", "Failure", "Pool", "chosen_scheduler", "open_pool"]
