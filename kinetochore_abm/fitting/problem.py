"""A model to be fitted, checked before anything is run, and the opening of its runs."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs
from threadpoolctl import threadpool_limits

from kinetochore_abm.core.errors import InputError, RunError
from kinetochore_abm.core.files.locks import sole_writer
from kinetochore_abm.core.files.output import prepare_output
from kinetochore_abm.core.workers import Pool
from kinetochore_abm.core.workers.interrupts import deferred_interrupts
from kinetochore_abm.fitting.observation.observation_model import warn_of_doubtful_settings
from kinetochore_abm.fitting.results import folder
from kinetochore_abm.fitting.runs.effort import Effort
from kinetochore_abm.fitting.runs.forecast import Forecast
from kinetochore_abm.fitting.runs.model_runs import Runs
from kinetochore_abm.fitting.runs.target import Target
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.scenario.ranges import Range
from kinetochore_abm.simulation import build_scheduler


@attrs.frozen(eq=False)
class Problem:
    """What is fitted to what. `noise` is in µm and `window` in s, if they are given."""

    scenario: Scenario
    ranges: list[Range]
    target: Target
    effort: Effort
    noise: float | None = None
    window: float | None = None

    @property
    def settings(self) -> dict[str, object]:
        """Beside the scenario, what must be the same for saved runs to apply."""
        return {
            folder.CHECKSUM: self.target.fingerprint,
            "vary": ", ".join(f"{limits.key}={limits}" for limits in self.ranges),
            "runs": self.effort.runs,
            "noise": self.noise,
            "window": self.window,
            folder.CEILING: self.target.ceiling,
            folder.LAGS: self.target.lag_factor,
            folder.CELL_FEATURES: ", ".join(self.target.cell_names) or None,
        }


@contextlib.contextmanager
def opened(
    problems: Sequence[Problem],
    folders: Sequence[Path | None],
    pool: Pool,
    forecast: Forecast,
    resume: bool,
    overwrite: bool,
) -> Iterator[list[Runs]]:
    """Hold each problem's folder, and give its runs, which are saved there whatever happens."""
    if resume and None in folders:
        raise InputError("resume needs the output folder of the fit to go on with.")
    paths = [path and path / folder.JOURNAL for path in folders]
    with contextlib.ExitStack() as stack:
        for problem, path in zip(problems, paths, strict=True):
            warn_of_doubtful_settings(problem.scenario)
            if path is not None:
                stack.enter_context(sole_writer(prepare_output(path, overwrite=True)))
            build_scheduler(problem.scenario)  # A law that does not compile is refused at once.
        journals = [
            folder.open_journal(path, problem.scenario, problem.settings, resume, overwrite)
            for problem, path in zip(problems, paths, strict=True)
        ]
        interrupted = stack.enter_context(deferred_interrupts())
        # Threads would sum in another order, and so lead a resumed fit to other runs.
        stack.enter_context(threadpool_limits(1))
        runs = []
        for problem, (scenario, journal) in zip(problems, journals, strict=True):
            stack.callback(journal.save)
            model = scenario, problem.ranges, problem.target, problem.effort
            runs.append(Runs(*model, pool, journal, forecast, interrupted))
        try:
            yield runs
        except RunError:
            runs[0].stop_if_asked()  # The signal that stops us may have ended a worker too.
            raise
    forecast.finish()
