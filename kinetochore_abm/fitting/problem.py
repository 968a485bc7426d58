"""A fit from checked input to each cell's result: the part that `fit` and `fit_cells` share."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np
from threadpoolctl import threadpool_limits

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files.locks import sole_writer
from kinetochore_abm.core.files.output import StrPath, prepare_output
from kinetochore_abm.core.workers import DaskScheduler, open_pool
from kinetochore_abm.core.workers.interrupts import deferred_interrupts
from kinetochore_abm.datasets import Dataset
from kinetochore_abm.fitting.comparison.compare_to_data import compare_in
from kinetochore_abm.fitting.observation.measured_data import noise_and_window
from kinetochore_abm.fitting.observation.observation_model import warn_of_doubtful_settings
from kinetochore_abm.fitting.observation.summary_table import SummaryTable
from kinetochore_abm.fitting.parameter_ranges import Bounds, checked_ranges, force_scale_notes
from kinetochore_abm.fitting.results import folder
from kinetochore_abm.fitting.results.fit import Fit
from kinetochore_abm.fitting.results.posterior import Posterior
from kinetochore_abm.fitting.results.predictions import CHECKING_RUNS, predicted
from kinetochore_abm.fitting.runs.model_runs import Runs
from kinetochore_abm.fitting.runs.run_table import chains, failing_region, likelihoods
from kinetochore_abm.fitting.runs.target import TableTarget, Target
from kinetochore_abm.fitting.runs.track_target import TrackTarget
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.ranges import Range
from kinetochore_abm.simulation import build_scheduler
from kinetochore_abm.simulation.progress import Progress

_RUNS_PER_PARAMETER, _FEWEST_PER_PARAMETER, _MOST_BY_DEFAULT = 250, 50, 3000
# For the progress: a cell's sampling, comparison and files take as long as so many runs.
_RUNS_TO_FINISH = 100


@attrs.frozen(eq=False)
class Problem:
    """What is fitted to what, checked before anything is run or written."""

    scenario: Scenario
    cells: Sequence[Dataset | SummaryTable]
    ranges: list[Range]
    budget: int
    noise: float | None
    window: float
    target: Target
    # What holds for every cell, once the table is made.
    shared_notes: list[str] = attrs.field(factory=list)

    @classmethod
    def checked(
        cls,
        scenario: Scenario,
        cells: Sequence[Dataset] | SummaryTable,
        vary: Mapping[str, Bounds] | None,
        runs: int | None,
        noise: str | float | None,
        window: str | float,
    ) -> "Problem":
        ranges = checked_ranges(scenario, vary)
        budget = _budget(runs, len(ranges))
        noise, window = noise_and_window(cells, noise, window)
        warn_of_doubtful_settings(scenario)
        if isinstance(cells, SummaryTable):
            return cls(scenario, [cells], ranges, budget, noise, window, TableTarget(cells))
        target = TrackTarget(cells, scenario, noise)
        return cls(scenario, cells, ranges, budget, noise, window, target)

    @contextlib.contextmanager
    def opened(
        self,
        output: StrPath | None,
        workers: int,
        scheduler: "DaskScheduler | None",
        resume: bool,
        overwrite: bool,
        progress: Progress | None,
    ) -> Iterator[Iterator[Fit]]:
        """Hold the folder and the workers, and give each cell's fit as it is found."""
        if resume and output is None:
            raise InputError("resume needs the output folder of the fit to go on with.")
        path = None if output is None else Path(output) / folder.JOURNAL
        if path is not None:
            sources = [x for cell in self.cells if isinstance(cell, Dataset) for x in cell.sources]
            folder.protect_inputs(path.parent, self.scenario, [x.path for x in sources])
        settings = {
            folder.CHECKSUM: self.target.fingerprint,
            "vary": ", ".join(f"{limits.key}={limits}" for limits in self.ranges),
            "runs": self.budget,
            "noise": self.noise,
            "window": self.window,
            folder.CEILING: self.target.ceiling,
            folder.LAGS: self.target.lag_factor,
        }
        report = progress or (lambda done: None)
        total = self.budget + len(self.cells) * (CHECKING_RUNS + _RUNS_TO_FINISH)
        finished: list[Fit] = []

        def on_run(count: int) -> None:
            report((count + len(finished) * _RUNS_TO_FINISH) / total)

        with contextlib.ExitStack() as stack:
            if path is not None:
                stack.enter_context(sole_writer(prepare_output(path, overwrite=True)))
            build_scheduler(self.scenario)  # A law that does not compile is refused before any run.
            pool = stack.enter_context(open_pool(workers, scheduler))
            scenario, journal = folder.open_journal(
                path, self.scenario, settings, resume, overwrite
            )
            interrupted = stack.enter_context(deferred_interrupts())
            stack.callback(journal.save)
            # Threads would sum in another order, and so lead a resumed fit to other runs.
            stack.enter_context(threadpool_limits(1))
            runs = Runs(scenario, self.ranges, self.target, pool, journal, on_run, interrupted)
            try:
                yield self._fits(runs, finished.append)
            except RunError:
                runs.stop_if_asked()  # The signal that stops us may have ended a worker too.
                raise
        report(1.0)

    def _fits(self, runs: Runs, on_fit: Callable[[Fit], None]) -> Iterator[Fit]:
        found = likelihoods(runs, self.budget)
        failing = failing_region(runs)
        notes, count = self.shared_notes, runs.count + CHECKING_RUNS
        notes += self._notes(runs)
        for cell, (data, likelihood) in enumerate(zip(self.cells, found, strict=True)):
            draws = chains(runs, cell, likelihood, failing)
            posterior = Posterior._of(self.ranges, draws, likelihood)
            predictions = predicted(runs, cell, likelihood, np.concatenate(draws))
            fitted = runs.scenario.replace_numbers(posterior.modes[0].values)
            comparison = compare_in(runs.pool, fitted, data, self.noise, self.window)
            runs.stop_if_asked()
            result = Fit._of(fitted, posterior, predictions, comparison, count, notes)
            on_fit(result)
            yield result

    def _notes(self, runs: Runs) -> list[str]:
        notes = [f"The fit rests on {runs.count} runs, from the seed {runs.scenario.run.seed}."]
        if runs.failures:
            notes.append(
                f"{len(runs.failures)} of them failed and counted as bad fits. The first: "
                f"{runs.failures[0]}"
            )
        return [*notes, *self.target.notes, *force_scale_notes(self.scenario, self.ranges)]


def _budget(runs: int | None, parameters: int) -> int:
    fewest = _FEWEST_PER_PARAMETER * (parameters + 1)
    if runs is not None and runs < fewest:
        name = folder.setting_name("runs")
        raise InputError(f"{name}: {parameters} parameter(s) need at least {fewest}, not {runs}.")
    return runs or max(min(_RUNS_PER_PARAMETER * (parameters + 1), _MOST_BY_DEFAULT), fewest)
