"""Trajectories or measured tracks once they are read, in one form."""

import json
import os
import tomllib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import attrs
import numpy as np
from numpy.typing import NDArray

from kinetochore_abm.analysis.mitosis.whole_movie import WholeMovie
from kinetochore_abm.analysis.series import Floats, stacked
from kinetochore_abm.analysis.side_by_side import frame_places, is_interpolated
from kinetochore_abm.analysis.sisters import SisterTracks
from kinetochore_abm.core.argument_names import argument
from kinetochore_abm.core.errors import InputError
from kinetochore_abm.core.results.notes import Note, left_out
from kinetochore_abm.core.units import parse_quantity
from kinetochore_abm.io.tracks import MeasuredCell
from kinetochore_abm.io.trajectory import Trajectory
from kinetochore_abm.scenario.keys import JITTERS

_VALUES_PER_READ = 1 << 21


@attrs.frozen(eq=False)
class Source:
    """One file or object: its tracks in the chosen times and, for a run, its other samples.

    Attributes
    ----------
    label : str
        Its name in messages.
    tracks : SisterTracks
        Its positions in the chosen times.
    notes : tuple of Note
        What was kept, dropped and assumed.
    path : pathlib.Path or None
        Its file.
    trajectory : Trajectory or None
        The run, unless it holds tracks only.
    first_sample : int
        The run's sample that is the first frame of `tracks`.
    cells : tuple of MeasuredCell
        The cells of a track file, each on its own.
    first_pair : int
        The run's pair that is the first of `tracks`.
    movies : tuple of WholeMovie
        Each cell's plate and anaphase. A run of lone pairs counts as one cell.
    through_anaphase : Source or None
        A run of whole cells with the anaphase that `tracks` leaves out, for time courses.
    """

    label: str
    tracks: SisterTracks
    notes: tuple[Note, ...] = ()
    path: Path | None = None
    trajectory: Trajectory | None = None
    first_sample: int = 0
    cells: tuple[MeasuredCell, ...] = ()
    first_pair: int = 0
    movies: tuple[WholeMovie, ...] = ()
    through_anaphase: "Source | None" = None

    @property
    def flags(self) -> tuple[str, ...]:
        """A fixed word for each thing found in it; "warning" for a doubt that has no word."""
        flagged = (note for note in self.notes if note.flag or note.level == "warning")
        return tuple(dict.fromkeys(note.flag or "warning" for note in flagged))

    @property
    def has_warning(self) -> bool:
        """Whether a note doubts it."""
        return any(note.level == "warning" for note in self.notes)

    @property
    def short_label(self) -> str:
        """Its label without its file's folders."""
        return self.label.removeprefix(f"{self.path.parent}{os.sep}") if self.path else self.label

    def each_cell(self) -> list[tuple[str, "Source"]]:
        """Each cell with its own label and notes, after its name if there are several."""
        if len(replicas := self.simulated_cells()) > 1:
            names = (f"replica {replica.place(0)[0]}" for replica in replicas)
            return [(name, one._named(name)) for name, one in zip(names, replicas, strict=True)]
        has_conditions = len({cell.condition for cell in self.cells}) > 1
        found = []
        for cell in self.cells:
            name = cell.name if len(self.cells) > 1 else ""
            title = " ".join(filter(None, (cell.condition if has_conditions else "", name)))
            label = f"{self.label} ({title})" if title else self.label
            one = Source(
                label, cell.tracks, cell.notes, self.path, cells=(cell,), movies=(cell.movie,)
            )
            found.append((name, one))
        return found or [("", self)]

    def _named(self, replica: str) -> "Source":
        own = [Note(x.text, x.level, flag=x.flag) for x in self.notes if x.source in ("", replica)]
        return attrs.evolve(self, label=f"{self.label} ({replica})", notes=tuple(own))

    def simulated_cells(self) -> list["Source"]:
        """Each replica of a run of whole cells, and else nothing."""
        if not (self.trajectory and (size := self.trajectory.chromosomes)):
            return []
        wholes = self.through_anaphase.simulated_cells() if self.through_anaphase else []
        return [
            attrs.evolve(
                self,
                tracks=attrs.evolve(self.tracks, position=position),
                first_pair=self.first_pair + number * size,
                movies=self.movies[number : number + 1],
                through_anaphase=wholes[number] if wholes else None,
            )
            for number, position in enumerate(np.split(self.tracks.position, len(self.movies)))
        ]

    def run(self, purpose: str) -> Trajectory:
        """The trajectory, for a purpose that tracks alone cannot serve."""
        if self.trajectory is None:
            raise InputError(f"{self.label}: holds tracks only, and {purpose} needs a trajectory.")
        return self.trajectory

    def require_tips(self, purpose: str) -> None:
        if not self.run(purpose).has_tips:
            raise InputError(
                f"{self.label}: has no tips, and {purpose} needs them. "
                f"Run with {argument('changes', {'run.record_tips': True})}."
            )

    def setting(self, table: str, key: str, unit: str) -> float | None:
        """A quantity of the run's scenario, if it is set. No plugin is loaded for it."""
        text = tomllib.loads(self.run(key).scenario_text).get(table, {}).get(key)
        return None if text is None else parse_quantity(str(text), unit)

    @property
    def is_steady(self) -> bool:
        """Whether no event or callback has changed the scenario by the last frame."""
        run, end = self.trajectory, self.tracks.time[-1]
        return run is None or not (run.steered or any(at < end for at, _ in event_spans(run)))

    def recorded(self, name: str, pair: int | None = None, frames: slice = slice(None)) -> Floats:
        """A trajectory's array at these frames of the tracks. Only that part is read."""
        start, stop, step = frames.indices(self.tracks.frames)
        samples = slice(self.first_sample + start, self.first_sample + stop, step)
        every = slice(self.first_pair, self.first_pair + self.tracks.pairs)
        pairs = every if pair is None else self.first_pair + pair
        values = self.run(name).read_pairs(name, pairs, samples).astype(np.float64, copy=False)
        # Cells differ in where their metaphase ends, and their tracks are blank from there.
        is_blank = np.isnan(self.tracks.position[slice(None) if pair is None else pair, frames, 0])
        if is_blank.any():
            values = values.copy()
            values[is_blank] = np.nan
        return values

    def place(self, pair: int) -> tuple[int, int]:
        """The run's replica that a pair belongs to, and its chromosome there."""
        return divmod(self.first_pair + pair, self.run("a replica").chromosomes or 1)

    def poles(self, pair: int, frames: slice) -> Floats | None:
        """Where the poles of a run's pair are, in µm, (time, side); None if it has none."""
        run = self.run("the poles")
        if run.poles_move:
            return self.recorded("pole_position", pair, frames)
        if (distance := self.setting("spindle", "pole_distance", "um")) is None:
            return None
        if (drawn := run.spread.get("spindle.pole_distance")) is not None:
            distance = float(drawn.ravel()[self.first_pair + pair])
        return np.tile([-distance, distance][: run.sides], (len(self.tracks.time[frames]), 1))

    def pieces(self, step: int = 1) -> Iterator[tuple[int, slice]]:
        """Each pair's frames, every `step`, in pieces whose tips fit in memory."""
        tips = self.trajectory.microtubules if self.trajectory else 1
        length = step * max(1, _VALUES_PER_READ // (tips * self.tracks.sides))
        for pair in range(self.tracks.pairs):
            for start in range(0, self.tracks.frames, length):
                yield pair, slice(start, start + length, step)

    def extensions(self, pair: int, frames: slice) -> Floats:
        """Each linker's extension, (time, side, microtubule); NaN where its tip is detached."""
        kinetochore = self.tracks.position[pair, frames, :, None]
        lab_frame = self.recorded("tip_position", pair, frames) - kinetochore
        own_frame = lab_frame * np.array([[1.0], [-1.0]])[: self.tracks.sides]
        own_frame[self.wrong_tips(pair, frames)] *= -1
        return np.where(self.recorded("tip_attached", pair, frames) == 1, own_frame, np.nan)

    def wrong_tips(self, pair: int, frames: slice) -> NDArray[np.bool_]:
        """Which tips come from the far pole, (time, side, microtubule)."""
        run = self.run("tips")
        if run.has_wrong_microtubules:
            return np.asarray(self.recorded("tip_wrong", pair, frames) == 1)
        return np.zeros((len(self.tracks.time[frames]), run.sides, run.microtubules), bool)


@attrs.frozen(eq=False)
class Dataset:
    """Runs or measured tracks, read once and pooled. `load_dataset` makes one.

    Every function that takes files also takes a dataset.

    Attributes
    ----------
    sources : tuple of Source
        Each file or object, with its own tracks.
    tracks : SisterTracks
        The pairs of all sources, each from its own first frame.
    notes : tuple of Note
        Sentences on what was kept, dropped and assumed. Each is a `str` with a `level`.
    settings : dict
        The times and options that it was read with, by name, unless they are the default.
    """

    sources: tuple[Source, ...]
    tracks: SisterTracks
    notes: tuple[Note, ...]
    settings: dict[str, object] = attrs.Factory(dict)

    @property
    def title(self) -> str:
        """The runs' titles or the files' names, up to three."""
        of_runs = dict.fromkeys(s.trajectory.title for s in self.sources if s.trajectory)
        files = [Path(s.label).name for s in self.sources if not s.trajectory]
        names = [*filter(None, of_runs), *files] or [self.sources[0].label]
        more = f" and {len(names) - 3} more" if len(names) > 3 else ""
        return ", ".join(names[:3]) + more

    @property
    def cell_tracks(self) -> list[SisterTracks]:
        """The tracks of each cell or run, in the order in which they are pooled."""
        return [cell.tracks for cell in self.cells]

    @property
    def cells(self) -> list[Source]:
        """Each cell or run as a source of its own, in the same order."""
        return [cell for source in self.sources for _, cell in source.each_cell()]

    @property
    def movies(self) -> list[WholeMovie]:
        """The plate and the anaphase of each cell, in the same order."""
        return [movie for source in self.sources for movie in source.movies]

    @property
    def is_simulated(self) -> bool:
        """Whether every source is a run."""
        return all(source.trajectory for source in self.sources)

    @property
    def is_clamped(self) -> bool:
        """Whether a run holds its kinetochore's velocity fixed."""
        runs = (source for source in self.sources if source.trajectory)
        return any(run.setting("kinetochore", "clamp_velocity", "um/s") is not None for run in runs)

    @property
    def has_tips(self) -> bool:
        """Whether every source is a run that recorded its tips."""
        return all(source.trajectory and source.trajectory.has_tips for source in self.sources)

    def recorded(self, name: str) -> Floats:
        """A recorded array without a tip axis, for the pairs of all runs.

        Parameters
        ----------
        name : str
            Its name in a trajectory, such as "attached_count".

        Returns
        -------
        numpy.ndarray
            In µm, s and pN, (pair, time, side), at the frames of `tracks`. Shorter runs end in
            NaN.
        """
        return at_pooled_frames(self, lambda source: source.recorded(name))

    def protect(self, output: Path) -> None:
        """Refuse to write over a source, even where `overwrite` is set.

        Parameters
        ----------
        output : pathlib.Path
            The file about to be written. `InputError` is raised if it is a source.
        """
        excluded = (Path(note.source) for note in left_out(self.notes))
        protect([*(source.path for source in self.sources), *excluded], output)

    def locate(self, pair: int) -> tuple[Source, int]:
        """Find the source that holds a pair.

        Parameters
        ----------
        pair : int
            Counted from 0 over all sources.

        Returns
        -------
        tuple of (Source, int)
            The source, and the number of the pair there.
        """
        rest = pair
        for source in self.sources:
            if 0 <= rest < source.tracks.pairs:
                return source, rest
            rest -= source.tracks.pairs
        raise InputError(
            f"There is no pair or replica {pair}. They are numbered 0 to {self.tracks.pairs - 1}."
        )


def at_pooled_frames(dataset: Dataset, series_of: Callable[[Source], Floats]) -> Floats:
    """Each source's series (pair, time, side), stacked, at the frames of the pooled tracks.

    It takes the nearest sample, since interpolation would narrow the distribution of a count.
    """
    arrays, interval = [], dataset.tracks.interval
    for source in dataset.sources:
        series = series_of(source)
        if is_interpolated(source.tracks, interval):
            series = series[:, np.rint(frame_places(source.tracks, interval)).astype(int)]
        arrays.append(series)
    return stacked(arrays)


def movie_with(movies: Iterable[WholeMovie], pair: int) -> tuple[WholeMovie, int]:
    """The movie that holds a pair of the joined tracks, and the pair's number in its plate."""
    for movie in movies:
        if pair < len(movie.kept):
            return movie, pair
        pair -= len(movie.kept)
    raise IndexError("The movies hold fewer pairs than that.")


def protect(inputs: Iterable[Path | None], output: Path) -> None:
    if output.exists() and any(path and path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is the file being read. Give the output another name.")


def event_spans(run: Trajectory, jitters: float = JITTERS) -> list[tuple[float, float]]:
    """When each event begins and ends in s, widened by so many SDs of its jitter."""
    spans = []
    for event in json.loads(run.attributes.get("events", "[]")):
        times = run.biorientation_time if "after" in event else np.zeros(1)
        if zeros := times[~np.isnan(times)].tolist():
            reach = jitters * event.get("jitter", 0.0)
            start, end = event["time"] - reach, event["time"] + event.get("over", 0.0) + reach
            spans.append((min(zeros) + max(start, 0.0), max(zeros) + end))
    return spans
