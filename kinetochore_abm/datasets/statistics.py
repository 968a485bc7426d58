"""The statistics of trajectories or measured tracks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis import (
    SisterTracks,
    mean_estimate,
    sd_estimate,
    summarize,
    track_features,
)
from kinetochore_abm.analysis.intervals import ratio_estimate
from kinetochore_abm.analysis.mitosis.attachments import attachment_statistics
from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.side_by_side import is_interpolated
from kinetochore_abm.analysis.sisters import frames_between
from kinetochore_abm.analysis.statistics import STATISTICS
from kinetochore_abm.analysis.summary import SPEED_WINDOW
from kinetochore_abm.core.results.estimate import Estimate, EstimateTable
from kinetochore_abm.datasets import Dataset, Source, Sources, Time, load_dataset
from kinetochore_abm.datasets.between_cells import between_cells
from kinetochore_abm.datasets.cell_statistics import over_cells
from kinetochore_abm.datasets.dataset import at_pooled_frames
from kinetochore_abm.datasets.missegregation import (
    missegregated,
    missegregated_counts,
    missegregated_in,
)
from kinetochore_abm.datasets.simulated_movies import Window, blanked, measured_replicas
from kinetochore_abm.io.tracks import TrackOptions
from kinetochore_abm.io.tracks.track_file import have_one_setting
from kinetochore_abm.io.trajectory.layout import sample_times

# What a run records of its linkers, and a microscope does not.
_LINKER_ARRAYS = ("kinetochore_force", "attached_count", "attached_growing_count", "mean_extension")


def analyze(
    sources: Sources,
    *,
    start: Time = None,
    end: Time = None,
    options: TrackOptions | None = None,
    window: str | float = SPEED_WINDOW,
    reversal: str | float | None = None,
    features: bool = False,
) -> EstimateTable:
    """Periods, distances, speeds and switching with 95 % intervals, pooled over pairs and files.

    The plate and anaphase are measured in each cell, and averaged over the cells.

    Parameters
    ----------
    sources : path, Trajectory, SisterTracks, MeasuredTracks, a list of these, or Dataset
        Runs or measured tracks.
    start, end : str or float, optional
        The times to keep, in s or as texts with a unit. Without them, a run's warm-up and a
        cell's anaphase are left out; `load_dataset(...).notes` says what was.
    options : TrackOptions, optional
        How to read track files.
    window : str or float
        The time over which speeds are measured, in s or as a text with a unit.
    reversal : str or float, optional
        The smallest distance that counts as a change of direction, in µm or as a text with a
        unit. By default it follows from the oscillation.
    features : bool
        Add the plain features of `analysis.track_features`, which need no period.

    Returns
    -------
    EstimateTable
        A dict of an `Estimate` for each statistic, in µm, s and pN. It shows as a table, and
        `to_pandas()` makes it a data frame.

    Examples
    --------
    >>> centre = np.sin(2 * np.pi * np.arange(0, 1000, 2.0) / 90)
    >>> position = np.stack([centre - 0.5, centre + 0.5], axis=1)[None]
    >>> round(kabm.analyze(kabm.SisterTracks(position, "2 s"))["period"].value)
    90
    """
    dataset = load_dataset(sources, options, start, end)
    tracks, cells = dataset.tracks, _dependent_pairs(dataset)
    if dataset.is_simulated:
        found = _statistics_of_runs(dataset, cells, window, reversal)
    else:
        # Only the pairs of one cell share a plate's jitter.
        plates = [cell.pairs for cell in dataset.cell_tracks]
        found = summarize(tracks, window=window, reversal=reversal, cells=plates)
    if any(_is_smoothed(source, tracks.interval) for source in dataset.sources):
        for name in ("separate_tracking_error", "shared_tracking_error"):
            found[name] = STATISTICS[name].missing("interpolation to one frame interval smooths it")
    found.update(over_cells(dataset.movies))
    frames = np.sum(~np.isnan(tracks.position), axis=(1, 2)) / tracks.sides
    found["pairs"] = Estimate(int(np.count_nonzero(frames)), "1")
    found["frame_interval"] = Estimate(tracks.interval, "s")
    found["observed_time"] = Estimate(float(frames.sum()) * tracks.interval, "s")
    if features:

        def of_part(pairs: slice, frames: slice) -> Mapping[str, Estimate]:
            return track_features(
                SisterTracks(tracks.position[pairs, frames], tracks.interval)
            ).estimates()

        found.update(between_cells(of_part, cells, tracks.frames))
    return found


def _statistics_of_runs(
    dataset: Dataset, cells: Sequence[int], window: str | float, reversal: str | float | None
) -> EstimateTable:
    """Those of their tracks, their linkers and their attachments."""
    tracks = dataset.tracks
    arrays = {name: dataset.recorded(name) for name in _LINKER_ARRAYS}
    arrays["kinetochore_position"] = tracks.position
    if dataset.has_tips:
        arrays["stretched_count"] = at_pooled_frames(dataset, _stretched_count)
    have_wrong = [x.run("attachments").has_wrong_microtubules for x in dataset.sources]
    if all(have_wrong):
        arrays["attachment"] = at_pooled_frames(dataset, _attachment)
    most = max(source.run("the count").microtubules for source in dataset.sources)
    found = pair_statistics(arrays, tracks.interval, most, cells, window, reversal)
    lacking = STATISTICS["tension_share"].missing("needs run.record_tips = true")
    found.setdefault("tension_share", lacking)
    if all(have_wrong):
        counts = [n for source in dataset.sources for n in missegregated_in(source)]
        found["missegregated"] = missegregated(counts)
    elif any(have_wrong):
        found.update(without_wrong_microtubules())
    return found


def run_statistics(
    arrays: Mapping[str, NDArray[Any]],
    interval: float,
    warmup: float,
    microtubules: int,
    lateral: Floats | None = None,
) -> EstimateTable:
    """A run's statistics, except those that need its tips or only describe the record.

    `arrays` has a trajectory's names and axes, with a sample every `interval` seconds from time 0.
    The first `warmup` seconds are left out. Whole cells have `lateral`, (replica, chromosome, 2).
    """
    replicas, *chromosomes, samples, sides = arrays["kinetochore_position"].shape
    time = sample_times(interval, 0, samples)
    kept = frames_between(time, warmup, None)
    by_pair = {
        name: np.asarray(arrays[name].reshape(-1, samples, sides)[:, kept], np.float64)
        for name in ("kinetochore_position", *_LINKER_ARRAYS)
    }
    if "attachment" in arrays:
        by_pair["attachment"] = arrays["attachment"].reshape(-1, samples, 1)[:, kept].astype(float)
    record = SisterTracks(by_pair["kinetochore_position"], interval, time[kept.start])
    poles = arrays["pole_position"][:, kept] if "pole_position" in arrays else None
    cells = measured_replicas(record, lateral, poles, Window())
    tracks, frames = blanked(record, [cell.frames for cell in cells])
    by_pair = {name: x[:, frames] for name, x in by_pair.items()}
    if (is_blank := np.isnan(tracks.position[..., :1])).any():
        by_pair = {name: np.where(is_blank, np.nan, x) for name, x in by_pair.items()}
    found = pair_statistics(by_pair, interval, microtubules, (chromosomes or [1]) * replicas)
    if "attachment" in arrays:
        counts = missegregated_counts(record, poles, chromosomes[0] if chromosomes else None)
        found["missegregated"] = missegregated(counts)
    return EstimateTable(found | over_cells([cell.movie for cell in cells]))


def without_wrong_microtubules() -> dict[str, Estimate]:
    """The statistics of attachments, where a run cannot give them."""
    of_wrong = (x for x in STATISTICS.values() if x.needs == "wrong")
    return {x.name: x.missing("needs spindle.wrong_microtubules in every run") for x in of_wrong}


def pair_statistics(
    arrays: Mapping[str, Floats],
    interval: float,
    microtubules: int,
    cells: Sequence[int],
    window: str | float = SPEED_WINDOW,
    reversal: str | float | None = None,
) -> EstimateTable:
    """The statistics of a run's arrays (pair, time, side). `cells` has each replica's pairs."""

    def of_part(pairs: slice, frames: slice) -> EstimateTable:
        part = {name: array[pairs, frames] for name, array in arrays.items()}
        force, attached, growing, extension = (part[name] for name in _LINKER_ARRAYS)
        tracks = SisterTracks(part["kinetochore_position"], interval)
        found = summarize(tracks, window=window, reversal=reversal)
        found.update(
            kinetochore_force=mean_estimate(force, "pN"),
            attached_count=mean_estimate(attached),
            attached_count_sd=sd_estimate(attached, "1"),
            growing_share=ratio_estimate(growing, attached),
            mean_extension=mean_estimate(extension, "um"),
            mean_extension_sd=sd_estimate(extension, "um"),
        )
        if "stretched_count" in part:
            found["tension_share"] = ratio_estimate(part["stretched_count"], attached)
        if "attachment" in part:
            found.update(attachment_statistics(part["attachment"][..., 0], interval))
        return found

    found = between_cells(of_part, cells, arrays["kinetochore_position"].shape[1])
    found["attached_count"] = found["attached_count"].clipped(0.0, float(microtubules))
    return found


def _dependent_pairs(dataset: Dataset) -> list[int]:
    """The number of pairs in each simulated cell, and a 1 for each pair that counts on its own."""
    sizes = []
    for source in dataset.sources:
        sizes += [x.tracks.pairs for x in source.simulated_cells()] or [1] * source.tracks.pairs
    return sizes


def _is_smoothed(source: Source, interval: float) -> bool:
    """Whether it was interpolated, among its own cells or to the pooled frame interval."""
    cells = [cell.tracks for cell in source.cells] or [source.tracks]
    return not have_one_setting(cells) or is_interpolated(source.tracks, interval)


def _attachment(source: Source) -> Floats:
    return source.recorded("attachment")[..., None]


def _stretched_count(source: Source) -> Floats:
    """The number of linkers under tension, (pair, time, side)."""
    count = np.empty(source.tracks.position.shape)
    for piece in source.pieces():
        count[piece] = np.count_nonzero(source.extensions(*piece) < 0, axis=2)
    return count
