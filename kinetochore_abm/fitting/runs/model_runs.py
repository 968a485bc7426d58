"""Running the model at many points in the workers, unless the journal has the result."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.workers import Failure, Pool
from kinetochore_abm.core.workers.interrupts import Interrupted
from kinetochore_abm.fitting.observation.model_run import derived_seed
from kinetochore_abm.fitting.runs.effort import Effort
from kinetochore_abm.fitting.runs.forecast import RUN, Forecast, Step
from kinetochore_abm.fitting.runs.journal import Journal, RunKey, RunResult
from kinetochore_abm.fitting.runs.target import Target
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.ranges import Range

_SECONDS_BETWEEN_SAVES = 5.0
_NUISANCE_DIGITS = 3


@attrs.frozen
class _Run:
    numbers: dict[str, float]
    nuisance: tuple[float, ...]
    cell: int
    seed: int

    @property
    def key(self) -> RunKey:
        return self.seed, (*self.numbers.values(), *self.nuisance, self.cell)


@attrs.define
class Runs:
    """The model's features at points of the unit cube: the ranges, then the target's nuisances."""

    scenario: Scenario
    ranges: list[Range]
    target: Target
    effort: Effort
    pool: Pool
    journal: Journal
    forecast: Forecast
    should_stop: Callable[[], bool]
    count: int = 0
    failures: list[str] = attrs.field(factory=list)
    # Each run's shares of the ranges, and whether it failed.
    tried: list[tuple[Floats, bool]] = attrs.field(factory=list)
    _saved_at: float = attrs.field(init=False, factory=time.monotonic)

    def seed(self, *purpose: int) -> int:
        assert self.scenario.run.seed is not None
        return derived_seed(self.scenario.run.seed, *purpose)

    def numbers(self, point: Floats) -> dict[str, float]:
        return {r.key: r.value(float(share)) for r, share in zip(self.ranges, point, strict=False)}

    def as_run(self, points: Floats) -> Floats:
        """The points that are run in place of these, where counts are whole."""
        shares = [[r.share(self.numbers(point)[r.key]) for r in self.ranges] for point in points]
        return np.hstack([shares, points[:, len(self.ranges) :].round(_NUISANCE_DIGITS)])

    def __call__(self, points: Floats, cells: Sequence[int], *purpose: int) -> Floats:
        """An array (point, feature), each observed like its cell. A failed run is all NaN."""
        nuisances = points[:, len(self.ranges) :].round(_NUISANCE_DIGITS).tolist()
        runs = [
            _Run(self.numbers(point), tuple(nuisance), int(cell), self.seed(*purpose, number))
            for number, (point, nuisance, cell) in enumerate(
                zip(points, nuisances, cells, strict=True)
            )
        ]
        results = self.journal.results
        missing = [run for run in runs if run.key not in results]
        self.count += len(runs)
        self.forecast.skip(RUN, len(runs) - len(missing))
        tasks = ((self.scenario, self.target, run) for run in missing)
        for index, outcome in self._as_they_finish(_measure, tasks, RUN, self.pool):
            results[missing[index].key] = outcome
            if time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
                self.journal.save()
                self._saved_at = time.monotonic()
        self.journal.save()
        features = np.full((len(runs), len(self.target.names)), np.nan)
        for row, run, point in zip(features, runs, points, strict=True):
            result = results[run.key]
            self.tried.append((point[: len(self.ranges)], isinstance(result, str)))
            if isinstance(result, str):
                self.failures.append(result)
            else:
                row[:] = np.array(result, dtype=float)
        if len(self.failures) == self.count:
            raise RunError(f"Every run within the bounds failed. The first: {self.failures[0]}")
        return features

    def in_workers(
        self,
        function: Callable[[Any], Any],
        tasks: Iterable[Any],
        step: Step,
        pool: Pool | None = None,
    ) -> list[Any]:
        """The tasks' results in order. Each is one `step` of the forecast."""
        results = dict(self._as_they_finish(function, tasks, step, pool or self.pool))
        return [results[index] for index in range(len(results))]

    def _as_they_finish(
        self, function: Callable[[Any], Any], tasks: Iterable[Any], step: Step, pool: Pool
    ) -> Iterator[tuple[int, Any]]:
        """Each task's index and result, until one fails or the user interrupts."""
        for index, outcome in pool.run(function, tasks):
            self.stop_if_asked()
            if isinstance(outcome, Failure):
                # Not the parameters' fault, so it must not be remembered as if it were.
                message = f"A run failed: {outcome.message}. {self._how_to_go_on()}"
                raise outcome.error or RunError(message.rstrip())
            yield index, outcome
            self.forecast.did(step)

    def stop_if_asked(self) -> None:
        if self.should_stop():
            raise Interrupted(f"Interrupted. {self._how_to_go_on()}".rstrip())

    def _how_to_go_on(self) -> str:
        if self.journal.path is None:
            return ""
        resume = argument("resume", True)
        return f"The runs so far are in {self.journal.path}. To go on, run it again with {resume}."


def _measure(task: tuple[Scenario, Target, _Run]) -> RunResult:
    scenario, target, run = task
    try:
        scenario = scenario.replace_numbers(run.numbers)
        features = target.measure(scenario, run.seed, run.cell, np.array(run.nuisance))
    except (InputError, RunError) as error:  # Values that are allowed one by one can conflict.
        return str(error)
    return [float(f"{x:.7g}") if math.isfinite(x) else None for x in features.tolist()]
