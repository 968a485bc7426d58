"""Data beside model: each statistic, each autocorrelation, and whether they differ."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.analysis import Autocorrelation, summarize
from kinetochore_abm.analysis.series import Floats, mean_over
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.datasets import Dataset, load_model
from kinetochore_abm.errors import RunError
from kinetochore_abm.fitting.comparing.comparison import (
    ComparedCurves,
    ComparedStatistic,
    Comparison,
    Verdict,
)
from kinetochore_abm.fitting.comparing.comparison_figure import draw_comparison
from kinetochore_abm.fitting.correlation_lags import Lags
from kinetochore_abm.fitting.measured_data import Data, load_data, noise_and_window
from kinetochore_abm.fitting.observation import (
    ObservationModel,
    TrackingError,
    derived_seed,
    summarize_copies,
    warn_of_doubtful_settings,
)
from kinetochore_abm.fitting.summary_table import Z_95, SummaryTable
from kinetochore_abm.plots.style import FIGURE_SUFFIXES, require_suffix, save_figure
from kinetochore_abm.results.estimate import Estimate
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.simulation.progress import Progress
from kinetochore_abm.simulation.workers import Failure, Pool, open_pool
from kinetochore_abm.system.files import StrPath, prepare_output

# Among twenty statistics, one would lie two standard errors off by chance.
_STANDARD_ERRORS = 3.0
# The same for a curve's root-mean-square deviation, which has a few degrees of freedom.
_CURVE_DEVIATION = 2.2
# Further off than this, but within errors, the data are too few to call it agreement.
_CLOSE = 0.2
# The data are simulated often enough to fill so many frames of pairs, within these limits.
_PAIR_FRAMES, _COPIES = 400_000, (12, 40)
_PERIODS = ("period", "breathing_period")
# These describe the analysis and the microscope, and not the spindle.
_NOT_COMPARED = (
    "speed_window",
    "smallest_reversal",
    "separate_tracking_error",
    "shared_tracking_error",
)
_PURPOSE = 0  # for `derived_seed`; a fit's own runs have others


def compare(
    scenario: Scenario | StrPath,
    data: Data,
    output: StrPath | None = None,
    *,
    noise: str | float | None = None,
    window: str | float = SPEED_WINDOW,
    workers: int = 1,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Comparison:
    """Simulate a scenario, observe it as the data were observed, and set the two side by side.

    A statistic differs if model and data are over three standard errors apart.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, its file, or a bundled name.
    data : str, path, Trajectory, Dataset, SisterTracks, SummaryTable, or a list
        Whatever `analyze` takes, which is pooled; or one summary table, or its file.
    output : str or path, optional
        A PNG, PDF or SVG file in which to draw the comparison.
    noise : str or float, optional
        The SD of each sister's own localisation error, as a text with a unit or in µm. By
        default it is estimated from the tracks.
    window : str or float
        The time over which speeds are measured, as a text with a unit or in s.
    workers : int
        The number of processes. The result does not depend on it.
    overwrite : bool
        Whether to replace `output` if it exists.
    progress : callable, optional
        Called with the share done, from 0 to 1.

    Returns
    -------
    Comparison
        Each statistic and autocorrelation in data and model, with a verdict.
    """
    scenario, data = load_model(scenario).seeded(), load_data(data)
    noise, window = noise_and_window(data, noise, window)
    warn_of_doubtful_settings(scenario)
    if output is not None:
        require_suffix(output, FIGURE_SUFFIXES, "A comparison")
        prepare_output(output, overwrite)
    with open_pool(workers) as pool:
        comparison = compare_in(pool, scenario, data, noise, window, progress)
    if output is not None:
        save_figure(draw_comparison(comparison), output, overwrite=overwrite)
    return comparison


def compare_in(
    pool: Pool,
    scenario: Scenario,
    source: Dataset | SummaryTable,
    noise: float | None,
    window: float,
    progress: Progress | None = None,
) -> Comparison:
    """`compare` in an open pool, for a scenario that has a seed."""
    assert scenario.run.seed is not None
    if isinstance(source, SummaryTable):
        return _with_table(scenario, source, derived_seed(scenario.run.seed, _PURPOSE))
    data = source.tracks
    observation = ObservationModel.of(data, scenario, noise, [x.pairs for x in source.cell_tracks])
    measured = summarize(data, window=window)
    lags = Lags.suited_to(data, measured["period"].value)
    count = int(np.clip(_PAIR_FRAMES // observation.frames.pair_frames, *_COPIES))
    seeds = [derived_seed(scenario.run.seed, _PURPOSE, copy) for copy in range(count)]
    copies: list[Any] = [None] * count
    tasks = ((observation, scenario, seed, lags) for seed in seeds)
    for done, (index, outcome) in enumerate(pool.run(_observe_copy, tasks), start=1):
        if isinstance(outcome, Failure):
            raise outcome.error or RunError(f"A run of the model failed: {outcome.message}")
        copies[index] = outcome
        if progress:
            progress(done / count)

    tracks = attrs.evolve(data, position=np.concatenate([c.tracks.position for c in copies]))
    # The data's threshold, so that a switch means the same in both.
    model = summarize_copies(tracks, count, window, measured["smallest_reversal"].value)
    rows = {}
    for name, value in measured.items():
        periods = [copy.periods[name] for copy in copies if name in copy.periods]
        if name in _PERIODS:
            # A period's interval does not shrink with the root of the data's size.
            scatter = float(np.std(periods, ddof=1)) if len(periods) > 2 else None
        else:
            error = _error_towards(model[name], value.value or 0.0)
            scatter = error and error * math.sqrt(count)
        if name not in _NOT_COMPARED:
            rows[name] = _statistic(value, model[name], scatter, len(periods) == count)
    curves = {
        name: _curves(curve, [copy.correlations[name] for copy in copies], lags.step)
        for name, curve in lags.correlate(data).items()
    }
    separate, shared, _ = np.sqrt(np.mean([np.square(copy.error) for copy in copies], axis=0))
    note = (
        f"The model was observed {count} times like the data, with its gaps, a frame every "
        f"{data.interval:g} s, {1000 * separate:.0f} nm of localisation noise "
        f"({'estimated from the data' if noise is None else 'as given'}) and "
        f"{1000 * shared:.0f} nm of jitter that the plate shares. "
        f"Speeds are over {measured['speed_window']}."
    )
    return Comparison(rows, curves, (note,), Estimate(float(separate), "um"), data, tracks, window)


def _with_table(scenario: Scenario, table: SummaryTable, seed: int) -> Comparison:
    model, run = table.measure(scenario, seed), scenario.run
    rows = {name: _statistic(value, model[name]) for name, value in table.values.items()}
    hours = run.replicas * (run.duration - run.warmup) / 3600
    note = f"The model ran for {hours:.3g} h without noise; speeds are over {table.window:g} s."
    return Comparison(rows, {}, (note,))


@attrs.frozen
class _Copy:
    tracks: SisterTracks
    error: TrackingError
    correlations: Mapping[str, Autocorrelation]
    periods: Mapping[str, float]


def _observe_copy(task: tuple[ObservationModel, Scenario, int, Lags]) -> _Copy:
    observation, scenario, seed, lags = task
    tracks, error = observation.observe(scenario, seed)
    statistics = summarize(tracks, quick=True)
    periods = {name: value for name in _PERIODS if (value := statistics[name].value)}
    return _Copy(tracks, error, lags.correlate(tracks), periods)


def _statistic(
    data: Estimate, model: Estimate, scatter: float | None = None, in_every_copy: bool = False
) -> ComparedStatistic:
    """`scatter` is the standard deviation between simulated copies of the data."""
    if data.value is None:
        # The data may be too few to show a period, unless as few always show the model's.
        return ComparedStatistic(
            data, model, Verdict.DIFFERS if in_every_copy else Verdict.UNTESTED
        )
    if model.value is None:
        # What only follows from a missing period is not a failure of its own.
        follows = (model.reason or "").startswith("needs")
        return ComparedStatistic(data, model, Verdict.UNTESTED if follows else Verdict.DIFFERS)
    # Few pairs can understate their own error, and real pairs vary more than the model's.
    errors = [x for x in (_error_towards(data, model.value), scatter) if x is not None]
    if not errors:
        return ComparedStatistic(data, model, Verdict.UNTESTED)
    error = math.hypot(max(errors), _error_towards(model, data.value) or 0.0)
    if abs(model.value - data.value) > _STANDARD_ERRORS * error:
        return ComparedStatistic(data, model, Verdict.DIFFERS)
    row = ComparedStatistic(data, model, Verdict.AGREES)
    is_close = abs(row.relative_difference or 0) <= _CLOSE
    return row if is_close else attrs.evolve(row, verdict=Verdict.UNCLEAR)


def _error_towards(estimate: Estimate, other: float) -> float | None:
    """The standard error on the side of `other`: intervals need not be symmetric."""
    if estimate.value is None or estimate.low is None or estimate.high is None:
        return None
    return abs((estimate.high if other > estimate.value else estimate.low) - estimate.value) / Z_95


def _curves(data: Autocorrelation, copies: list[Autocorrelation], step: float) -> ComparedCurves:
    correlations: Floats = np.array([copy.correlation for copy in copies])
    mean = mean_over(correlations, axis=0)[0]
    count = len(copies)
    # The scatter of one more copy about the mean of these.
    spread = np.sqrt(mean_over((correlations - mean) ** 2, axis=0)[0] * (count + 1) / (count - 1))
    tested = np.isfinite(data.correlation - mean) & (spread > 1e-9)
    verdict = Verdict.UNTESTED
    if tested.any():
        scores = (np.vstack([data.correlation, correlations]) - mean)[:, tested] / spread[tested]
        deviation, *of_copies = np.sqrt(mean_over(scores**2, axis=1)[:, 0])
        # Rare events give some models heavier tails than a normal distribution has.
        if deviation > max(_CURVE_DEVIATION, *of_copies):
            verdict = Verdict.DIFFERS
        else:
            is_close = np.abs(data.correlation - mean)[tested].max() <= _CLOSE
            verdict = Verdict.AGREES if is_close else Verdict.UNCLEAR
    return ComparedCurves(data.lag, data.correlation, mean, Z_95 * spread, step, verdict)
