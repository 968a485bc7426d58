"""One way in for trajectories and measured tracks, alone or pooled."""

import itertools
import json
import os
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path

import attrs
import h5py
import numpy as np

from kinetochore_abm.analysis.series import Floats
from kinetochore_abm.analysis.sisters import SisterTracks, frames_between
from kinetochore_abm.errors import InputError
from kinetochore_abm.files import StrPath
from kinetochore_abm.tracks import MeasuredTracks, TrackOptions, read_tracks
from kinetochore_abm.trajectory import Trajectory, open_trajectory
from kinetochore_abm.units import parse_quantity, seconds

Time = str | float | None
Readable = StrPath | Trajectory | SisterTracks | MeasuredTracks

_TRAJECTORY_SUFFIXES = (".h5", ".hdf5", ".hdf", ".nc")
_VALUES_PER_READ = 1 << 21
# Frame intervals closer than this are the same interval, rounded differently.
_SAME_INTERVAL = 1e-3


@attrs.frozen(eq=False)
class Source:
    """One file or object: its tracks in the chosen times and, for a run, its other samples."""

    label: str
    tracks: SisterTracks
    notes: tuple[str, ...] = ()
    path: Path | None = None
    trajectory: Trajectory | None = None
    first_sample: int = 0

    def run(self, purpose: str) -> Trajectory:
        """The trajectory, for a purpose that tracks alone cannot serve."""
        if self.trajectory is None:
            raise InputError(f"{self.label}: holds tracks only, and {purpose} needs a trajectory.")
        return self.trajectory

    def require_tips(self, purpose: str) -> None:
        if not self.run(purpose).has_tips:
            raise InputError(
                f"{self.label}: has no tips, and {purpose} needs them. "
                "Run with --set run.record_tips=true."
            )

    def setting(self, table: str, key: str, unit: str) -> float | None:
        """A quantity of the run's scenario, if it is set. No plugin is loaded for it."""
        text = tomllib.loads(self.run(key).scenario_text).get(table, {}).get(key)
        return None if text is None else parse_quantity(str(text), unit)

    @property
    def is_steady(self) -> bool:
        """Whether no event or callback has changed the scenario by the last frame."""
        run, end = self.trajectory, self.tracks.time[-1]
        return run is None or not (run.steered or any(at < end for at in _event_times(run)))

    def recorded(
        self, name: str, replica: int | slice = slice(None), frames: slice = slice(None)
    ) -> Floats:
        """A trajectory's array at these frames of the tracks. Only that part is read."""
        start, stop, step = frames.indices(self.tracks.frames)
        samples = slice(self.first_sample + start, self.first_sample + stop, step)
        return self.run(name).read(name, (replica, samples)).astype(np.float64, copy=False)

    def pieces(self, step: int = 1) -> Iterator[tuple[int, slice]]:
        """Each replica's frames, every `step`, in pieces whose tips fit in memory."""
        tips = self.trajectory.microtubules if self.trajectory else 1
        length = step * max(1, _VALUES_PER_READ // (tips * self.tracks.sides))
        for replica in range(self.tracks.pairs):
            for start in range(0, self.tracks.frames, length):
                yield replica, slice(start, start + length, step)

    def extensions(self, replica: int, frames: slice) -> Floats:
        """Each linker's extension, (time, side, microtubule); NaN where its tip is detached."""
        kinetochore = self.tracks.position[replica, frames, :, None]
        lab_frame = self.recorded("tip_position", replica, frames) - kinetochore
        own_frame = lab_frame * np.array([[1.0], [-1.0]])[: self.tracks.sides]
        return np.where(self.recorded("tip_attached", replica, frames) == 1, own_frame, np.nan)


@attrs.frozen(eq=False)
class Dataset:
    """Sources, their pooled tracks, and sentences on what was kept, dropped and assumed."""

    sources: tuple[Source, ...]
    tracks: SisterTracks
    notes: tuple[str, ...]

    @property
    def title(self) -> str:
        titles = [s.trajectory.title if s.trajectory else Path(s.label).name for s in self.sources]
        distinct = list(dict.fromkeys(filter(None, titles))) or [self.sources[0].label]
        more = f" and {len(distinct) - 3} more" if len(distinct) > 3 else ""
        return ", ".join(distinct[:3]) + more

    @property
    def is_simulated(self) -> bool:
        return all(source.trajectory for source in self.sources)

    @property
    def is_clamped(self) -> bool:
        runs = (source for source in self.sources if source.trajectory)
        return any(run.setting("kinetochore", "clamp_velocity", "um/s") is not None for run in runs)

    @property
    def has_tips(self) -> bool:
        return all(source.trajectory and source.trajectory.has_tips for source in self.sources)

    def recorded(self, name: str) -> Floats:
        """A recorded array without a tip axis, for all replicas; shorter runs end in NaN."""
        return stacked([source.recorded(name) for source in self.sources])

    def protect(self, output: Path) -> None:
        """Refuse to write over a source, which --overwrite does not mean."""
        for source in self.sources:
            if (
                source.path
                and source.path.exists()
                and output.exists()
                and output.samefile(source.path)
            ):
                raise InputError(f"{output} is the file being read. Give the output another name.")

    def locate(self, pair: int) -> tuple[Source, int]:
        """The source of a pair, counted from 0 over all sources, and its number there."""
        rest = pair
        for source in self.sources:
            if 0 <= rest < source.tracks.pairs:
                return source, rest
            rest -= source.tracks.pairs
        raise InputError(
            f"There is no pair or replica {pair}. They are numbered 0 to {self.tracks.pairs - 1}."
        )


Sources = Dataset | Readable | Iterable[Readable]


def load_dataset(
    sources: Sources, options: TrackOptions | None = None, start: Time = None, end: Time = None
) -> Dataset:
    """Trajectories or tracks, as objects or files, from `start` to `end`.

    Times are texts with a unit, or seconds. Without them a run's warm-up and a cell's anaphase are
    left out. `options` say how to read track files.
    """
    first, last = (None if time is None else seconds(time) for time in (start, end))
    if isinstance(sources, Dataset):
        if options or first is not None or last is not None:
            raise InputError("A dataset is already read: give times and options to load_dataset.")
        return sources
    if isinstance(sources, str | os.PathLike) or not isinstance(sources, Iterable):
        sources = [sources]
    loaded = tuple(_load(item, options, first, last) for item in sources)
    if not loaded:
        raise InputError("Give at least one trajectory or track file.")
    if options not in (None, TrackOptions()) and all(source.trajectory for source in loaded):
        raise InputError("The track options are for track files, and a trajectory takes none.")
    if len(loaded) == 1:
        return Dataset(loaded, loaded[0].tracks, loaded[0].notes)
    notes = [f"{source.label}: {note}" for source in loaded for note in source.notes]
    return Dataset(loaded, _pooled(loaded, notes), tuple(notes))


def is_trajectory(path: StrPath) -> bool:
    """Whether a file is, or by its name should be, a trajectory and not a table."""
    file = Path(path)
    # What is not a file may be an unfinished run, which the trajectory's reader looks for.
    if not file.is_file() or file.suffix.lower() in _TRAJECTORY_SUFFIXES:
        return True
    return os.access(file, os.R_OK) and bool(h5py.is_hdf5(file))


def stacked(arrays: list[Floats]) -> Floats:
    """Arrays of (pair, time, side) one below the other, the shorter ones ending in NaN."""
    if len(arrays) == 1:
        return arrays[0]
    frames = max(array.shape[1] for array in arrays)
    return np.concatenate(
        [
            np.pad(a, ((0, 0), (0, frames - a.shape[1]), (0, 0)), constant_values=np.nan)
            for a in arrays
        ]
    )


def _load(
    item: Readable, options: TrackOptions | None, start: float | None, end: float | None
) -> Source:
    if isinstance(item, Trajectory):
        return _from_trajectory(item, start, end)
    if isinstance(item, SisterTracks):
        return Source("tracks", item.between(start, end))
    if isinstance(item, MeasuredTracks):
        return Source("tracks", item.tracks.between(start, end), item.notes)
    if not isinstance(item, str | os.PathLike):
        raise InputError(
            f"Expected a Trajectory, SisterTracks or a file's name, not {type(item).__name__}. "
            "Wrap an array of (pair, time, side) as SisterTracks(position, interval)."
        )
    if is_trajectory(item):
        return _from_trajectory(open_trajectory(item), start, end)
    measured = read_tracks(item, options, start, end)
    return Source(str(item), measured.tracks, measured.notes, Path(item))


def _from_trajectory(run: Trajectory, start: float | None, end: float | None) -> Source:
    label, time, notes = str(run.path or run.title), run.time, []
    if start is None and run.warmup > 0:
        if run.warmup > min(time[-1], np.inf if end is None else end):
            raise InputError(
                f"{label}: all of that lies in the warm-up of {run.warmup:g} s. "
                'To include it, give --start "0 s".'
            )
        start = run.warmup
        notes.append(f"Left out the warm-up: the first {run.warmup:g} s. --start overrides this.")
    try:
        frames = frames_between(time, start, end)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    first, last = time[frames][[0, -1]]
    if not run.finished:
        notes.append(f"The run is unfinished: its furthest replica has reached {time[-1]:g} s.")
    if run.steered:
        notes.append("Python callbacks steered this run, so its conditions may have changed.")
    if inside := [f"{at:g} s" for at in _event_times(run) if first < at < last]:
        notes.append(
            f"Events change the parameters at {', '.join(inside)}, so averages mix before and "
            "after. --start and --end choose one part."
        )
    position = run.read("kinetochore_position", np.s_[:, frames])
    tracks = SisterTracks(position, run.sample_interval, first)
    return Source(label, tracks, tuple(notes), run.path, run, frames.start)


def _event_times(run: Trajectory) -> list[float]:
    return [event["time"] for event in json.loads(run.attributes.get("events", "[]"))]


def _pooled(sources: tuple[Source, ...], notes: list[str]) -> SisterTracks:
    """All pairs side by side, each from its own first frame, at the longest frame interval."""
    for one, other in itertools.combinations(sources, 2):
        if problem := _obstacle(one, other):
            raise InputError(f"{one.label} and {other.label} cannot be pooled: {problem}")
    interval = max(source.tracks.interval for source in sources)
    positions = []
    for source in sources:
        tracks = source.tracks
        if tracks.interval > interval * (1 - _SAME_INTERVAL):
            positions.append(tracks.position)
        else:
            positions.append(_resampled(tracks, interval))
            notes.append(
                f"{source.label}: Interpolated from {tracks.interval:g} s to {interval:g} s "
                "frames, the longest interval among the files."
            )
    pooled = SisterTracks(stacked(positions), interval, sources[0].tracks.start)
    notes.append(
        f"Pooled {pooled.pairs} pairs from {len(sources)} sources. Intervals take the pairs as "
        "independent."
    )
    if mixes_models(sources):
        notes.append("Warning: these runs have different parameters, and the figures mix them.")
    return pooled


def _obstacle(one: Source, other: Source) -> str | None:
    if one.tracks.sides != other.tracks.sides:
        return "one has two sisters and the other a single kinetochore."
    if (one.trajectory is None) != (other.trajectory is None):
        return "one is a run and the other tracks. `compare` sets them side by side."
    frames = min(one.tracks.frames, other.tracks.frames)
    first, second = (source.tracks.position[0, :frames] for source in (one, other))
    if frames > 1 and np.isfinite(first).any() and np.array_equal(first, second, equal_nan=True):
        return (
            "they hold the same track, which would count twice. Give each file once, and each "
            "run its own run.seed."
        )
    return None


def mixes_models(sources: Iterable[Source]) -> bool:
    """Whether the runs among these differ in more than their titles and how they were run."""
    documents = [tomllib.loads(s.trajectory.scenario_text) for s in sources if s.trajectory]
    models = [document | {"title": None, "run": None} for document in documents]
    return any(model != models[0] for model in models)


def _resampled(tracks: SisterTracks, interval: float) -> Floats:
    ratio = interval / tracks.interval
    place = np.round(np.arange(int((tracks.frames - 1) / ratio + 1e-9) + 1) * ratio, 6)
    before, after = (tracks.position[:, edge(place).astype(int)] for edge in (np.floor, np.ceil))
    return np.asarray(before + (after - before) * (place % 1)[:, None])
