"""How far a run's replicas have come, and the checkpoints that they go on from."""

from collections.abc import Callable, Mapping

from kinetochore_abm.io.trajectory.blocks import Block, Checkpoint
from kinetochore_abm.io.trajectory.partial import PartialRun
from kinetochore_abm.scenario import Scenario

# It is called with the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]
# Replicas by number, each with its latest checkpoint, or None before it starts.
Starts = Mapping[int, Checkpoint | None]


class RunProgress:
    """The state of a run's replicas, from time 0 or from what `saved` holds."""

    def __init__(self, scenario: Scenario, saved: PartialRun | None = None) -> None:
        self.scenario = scenario
        replicas = scenario.run.replicas
        self.unfinished: dict[int, Checkpoint | None] = dict.fromkeys(range(replicas))
        self._times, self._steps = [0.0] * replicas, [0] * replicas
        self._time_done = 0.0
        for replica in range(replicas):
            if saved and (checkpoint := saved.checkpoint(replica)):
                self._note(replica, checkpoint)

    @property
    def share_done(self) -> float:
        return min(1.0, self._time_done / len(self._times) / self.scenario.run.duration)

    @property
    def mean_step(self) -> float:
        return sum(self._times) / max(1, sum(self._steps))

    def add(self, block: Block) -> None:
        self._note(block.replica, block.checkpoint)

    def reached(self, replica: int, time: float) -> None:
        self._time_done += time - self._times[replica]
        self._times[replica] = time

    def _note(self, replica: int, checkpoint: Checkpoint) -> None:
        self.reached(replica, checkpoint.time)
        self._steps[replica] = checkpoint.steps
        self.unfinished[replica] = checkpoint
        if checkpoint.finished:
            del self.unfinished[replica]
