"""One condition's cells beside simulated copies of them, with the cell as the replicate."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from kinetochore_abm.analysis import summarize
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.side_by_side import side_by_side
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.core.errors import RunError
from kinetochore_abm.core.results.estimate import Estimate
from kinetochore_abm.core.workers import Failure, Pool
from kinetochore_abm.datasets.cells.means import cell_mean
from kinetochore_abm.fitting.comparison.result import ComparedCurves, ComparedStatistic, Comparison
from kinetochore_abm.fitting.comparison.verdicts import (
    compared_curves,
    compared_means,
    compared_statistic,
    error_towards,
    values_of,
)
from kinetochore_abm.fitting.observation.correlation_lags import Lags
from kinetochore_abm.fitting.observation.distance_ceiling import CEILING_NOTE, describe_ceiling
from kinetochore_abm.fitting.observation.model_run import derived_seed
from kinetochore_abm.fitting.observation.observation_model import (
    FEWEST_FRAMES,
    ObservationModel,
    TrackingError,
    is_too_brief,
    summarize_copies,
)
from kinetochore_abm.fitting.observation.observed_cell import Filmed
from kinetochore_abm.scenario import Scenario
from kinetochore_abm.simulation.progress import Progress

# One cell is simulated often enough to fill so many frames of pairs, within these limits.
_PAIR_FRAMES, FEWEST_COPIES, _MOST_COPIES = 400_000, 12, 40
# Several cells bring their own error, beside which that of so many copies is small.
_COPIES_OF_SEVERAL = 8
_PERIODS = ("period", "breathing_period")


@attrs.frozen
class _Copy:
    """One cell, simulated once."""

    tracks: SisterTracks
    error: TrackingError
    correlations: Mapping[str, Floats]
    statistics: Mapping[str, Estimate]


def compare_briefly(task: tuple[Scenario, int, list[Filmed], float | None, float]) -> Comparison:
    """`compare_cells` in this process and with the fewest copies, for one cell among many."""
    return compare_cells(Pool(), *task, progress=None, most_copies=FEWEST_COPIES)


def compare_cells(
    pool: Pool,
    scenario: Scenario,
    seed: int,
    given: Sequence[Filmed],
    noise: float | None,
    window: float,
    progress: Progress | None,
    most_copies: int = _MOST_COPIES,
) -> Comparison:
    """Each cell is measured on its own, and the model is observed like each."""
    # If all are too brief, the observation model refuses them.
    kept = [cell for cell in given if not is_too_brief(cell.tracks)] or given
    cells = [cell.tracks for cell in kept]
    observations = [
        ObservationModel.of(cell.tracks, scenario, noise, metaphase_left=cell.metaphase_left)
        for cell in kept
    ]
    measured = [summarize(cell, window=window) for cell in cells]
    data, is_alone = side_by_side(cells), len(cells) == 1
    lags = Lags.suited_to(data, cell_mean(values_of("period", measured), "s").value)
    # The data's threshold, so that a switch means the same in both.
    reversals = [found["smallest_reversal"].value for found in measured]
    settings = [{"quick": is_alone, "window": window, "reversal": x} for x in reversals]
    count = _COPIES_OF_SEVERAL
    if is_alone:
        enough = _PAIR_FRAMES // observations[0].frames.pair_frames
        count = int(np.clip(enough, FEWEST_COPIES, most_copies))
    tasks = [
        (observations[cell], scenario, derived_seed(seed, copy, cell), lags, settings[cell])
        for copy in range(count)
        for cell in range(len(cells))
    ]
    runs = _observed(pool, tasks, progress)
    copies = [runs[first : first + len(cells)] for first in range(0, len(runs), len(cells))]
    model = side_by_side([run.tracks for run in runs])

    names = [name for name in measured[0] if STATISTICS[name].describes_spindle]
    if is_alone:
        pooled = summarize_copies(model, count, window, reversals[0])
        rows = {x: _of_one_cell(x, measured[0][x], pooled[x], runs) for x in names}
    else:
        simulated = [[run.statistics for run in copy] for copy in copies]
        rows = {name: compared_means(name, measured, simulated) for name in names}
    curves = _compared_correlations(cells, copies, lags)

    found = _noise_of(observations)
    added, jitter, _ = np.mean([run.error for run in runs], axis=0).tolist()
    windows = _span(values_of("speed_window", measured))
    notes = [
        f"The model was observed {count} times like {'the data' if is_alone else 'each cell'}, "
        f"with its gaps, a frame every {_span([cell.interval for cell in cells])} s and "
        f"{1000 * jitter:.0f} nm of jitter that the plate shares. Speeds are over {windows} s.",
        _on_noise(found, added, noise is not None),
    ]
    heights = np.concatenate([each.frames.ceilings for each in observations])
    if ceiling := describe_ceiling(heights):
        notes.append(CEILING_NOTE.format(ceiling))
    if not is_alone:
        notes += _on_cells(measured, [run.statistics for run in runs])
    if brief := len(given) - len(cells):
        notes.append(f"Left out {brief} cell(s) in which no track has {FEWEST_FRAMES} frames.")
    return Comparison(
        rows, curves, tuple(notes), found, data, model, window, Estimate(added, "um"), len(cells)
    )


def _observed(pool: Pool, tasks: Sequence[Any], progress: Progress | None) -> list[_Copy]:
    runs = {}
    for index, outcome in pool.run(_observe_copy, tasks):
        if isinstance(outcome, Failure):
            raise outcome.error or RunError(f"A run of the model failed: {outcome.message}")
        runs[index] = outcome
        if progress:
            progress(len(runs) / len(tasks))
    return [runs[index] for index in range(len(tasks))]


def _observe_copy(task: tuple[ObservationModel, Scenario, int, Lags, dict[str, Any]]) -> _Copy:
    observation, scenario, seed, lags, settings = task
    tracks, error = observation.observe(scenario, seed)
    return _Copy(tracks, error, lags.correlate(tracks), summarize(tracks, **settings))


def _of_one_cell(
    name: str, data: Estimate, model: Estimate, copies: Sequence[_Copy]
) -> ComparedStatistic:
    """`model` is of all copies' pairs together, so its error is that of one over their root."""
    if name not in _PERIODS:
        error = error_towards(model, data.value or 0.0)
        return compared_statistic(data, model, error and error * math.sqrt(len(copies)))
    # A period's interval does not shrink with the root of the data's size.
    periods = values_of(name, [copy.statistics for copy in copies])
    scatter = float(np.std(periods, ddof=1)) if len(periods) > 2 else None
    return compared_statistic(data, model, scatter, len(periods) == len(copies))


def _compared_correlations(
    cells: Sequence[SisterTracks], copies: Sequence[Sequence[_Copy]], lags: Lags
) -> dict[str, ComparedCurves]:
    """Each of the `copies` holds one run for each of the `cells`."""
    measured = [lags.correlate(cell) for cell in cells]
    curves = {}
    for name in measured[0]:
        of_cells = np.array([cell[name] for cell in measured])
        of_copies = np.array([[run.correlations[name] for run in copy] for copy in copies])
        curves[name] = compared_curves(of_cells, of_copies, lags)
    return curves


def _noise_of(cells: Sequence[ObservationModel]) -> Estimate:
    if cells[0].noise is not None:
        return Estimate(cells[0].noise, "um")
    if len(cells) == 1:
        return cells[0].measured_noise
    noises = [cell.measured_noise.value for cell in cells]
    return cell_mean([noise for noise in noises if noise is not None], "um")


def _on_noise(noise: Estimate, added: float, is_given: bool) -> str:
    if noise.value is None:
        return "The data are too sparse to show their localisation noise, so the model got none."
    size = f"{1000 * noise.value:.0f} nm of localisation noise"
    if is_given:
        return f"The model got {size} (as given)."
    return (
        f"The tracks show {size} (estimated from the data). Fast motion passes for noise too, so "
        f"the model got only what it lacks of that: {1000 * added:.0f} nm."
    )


def _on_cells(
    cells: Sequence[Mapping[str, Estimate]], simulated: Sequence[Mapping[str, Estimate]]
) -> list[str]:
    notes = [
        f"Values are means over {len(cells)} cells. The data's errors are those between cells, "
        "widened by Student's t."
    ]
    real, copied = len(values_of("period", cells)), len(values_of("period", simulated))
    if 0 < real + copied < len(cells) + len(simulated):
        notes.append(
            f"A mean leaves out the cells that lack the statistic: {real} of the {len(cells)} have "
            f"a period, and {copied / len(simulated):.0%} of the simulated ones."
        )
    return notes


def _span(values: Sequence[float]) -> str:
    """As in "2" or "2 to 2.5"."""
    return " to ".join(dict.fromkeys(f"{x:.4g}" for x in (min(values), max(values))))
